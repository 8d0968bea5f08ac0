#pragma once

#include <chrono>
#include <mutex>
#include <string>
#include <thread>

#include "link.hpp"
#include "parameters.hpp"
#include "protocol.hpp"
#include "queue.hpp"

namespace voxscore {

// The thread that finds or starts an engine, carries audio to it and MIDI back, and replaces it if it dies.
// The audio thread touches only the queues and the atomics.
class Courier {
public:
    explicit Courier(Controls& controls) : controls(controls) {}
    ~Courier();

    void start() { thread = std::thread(&Courier::run, this); }

    // The preset's number and name, as "12 anna". A project keeps both, since numbers differ between machines.
    std::string preset() const;
    void setPreset(const std::string& text);

    Queue<Chunk, 1024> audio;
    Queue<Midi, 8192> midi;
    std::atomic<uint32_t> sampleRate{0};  // no engine is started until this is set
    std::atomic<Status> status{kStarting};
    std::atomic<int64_t> heard{0};  // the engine has answered all before this frame
    std::atomic<bool> offline{false}, idle{true};

private:
    using Clock = std::chrono::steady_clock;

    void run();
    std::unique_ptr<Link> converse(Link& link, bool ours);
    void post(Kind kind, const void* payload, size_t size);
    void postSettings();
    bool receive();

    Controls& controls;
    std::thread thread;
    std::atomic<bool> closing{false};
    mutable std::mutex presetLock;
    std::string presetText, settings, outbox, inbox;
    std::array<int, kControlCount> posted{};
    std::atomic<bool> presetChanged{false};
};

}  // namespace voxscore
