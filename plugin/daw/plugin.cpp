// Audio in, MIDI out. Nothing here listens: the engine does, in a process of its own.
//
// `run` takes no lock, allocates nothing and makes no system call, unless the host says that it is offline.
#include <algorithm>
#include <cmath>
#include <cstring>
#include <optional>

#include "DistrhoPlugin.hpp"
#include "courier.hpp"
#include "keyboard.hpp"

START_NAMESPACE_DISTRHO

using namespace voxscore;

// Beyond the look-ahead, the engine keeps notes for 40 ms to put them in order. The rest is for the way back.
constexpr double kMarginS = 0.06;
constexpr double kStaleS = 0.5;  // a note that is this late is not played, and an engine so far behind is not trusted
constexpr uint32_t kDelayFrames = 1 << 17, kLargestBlock = 4096;
constexpr int64_t kGapFrames = 1 << 24;  // the clock leaps on activation, which tells the engine to start afresh

#ifdef DISTRHO_PLUGIN_TARGET_LV2
constexpr uint32_t kPorts = kControlCount + 1;  // LV2 says "offline" through a port, which the build designates
#else
constexpr uint32_t kPorts = kControlCount;
#endif

class VoxscorePlugin : public Plugin {
public:
    VoxscorePlugin() : Plugin(kPorts, 0, 1) {
        for (int i = 0; i < kControlCount; ++i) controls[i] = kControls[i].usual;
        updateLatency();
        if (!isDummyInstance()) courier.start();
    }

    void setOffline(bool offline) { courier.offline = offline; }
    void setBarPosition(double quarters) { barPosition = quarters; }

protected:
    const char* getLabel() const override { return "voxscore"; }
    const char* getDescription() const override { return "Sing, and get the notes that you meant, as MIDI."; }
    const char* getMaker() const override { return "voxscore"; }
    const char* getLicense() const override { return "MIT"; }
    uint32_t getVersion() const override { return d_version(1, 0, 0); }
    int64_t getUniqueId() const override { return d_cconst('V', 'x', 'S', 'c'); }

    void initAudioPort(bool input, uint32_t index, AudioPort& port) override {
        port.groupId = kPortGroupStereo;
        Plugin::initAudioPort(input, index, port);
    }

    void initParameter(uint32_t index, Parameter& parameter) override {
        if (index == kBypass) return parameter.initDesignation(kParameterDesignationBypass);
        const ControlInfo info = index < kControlCount ? kControls[index] : ControlInfo{"offline", "Offline", 0, 1, 0};
        const bool movesLatency = index == kLookAhead || index == kTiming;
        parameter.hints = kParameterIsInteger;
        parameter.hints |= index == kStatus ? kParameterIsOutput : movesLatency ? 0 : kParameterIsAutomatable;
        parameter.symbol = info.symbol;
        parameter.name = info.name;
        parameter.unit = info.unit;
        parameter.ranges = ParameterRanges(info.usual, info.least, info.most);

        const int count = int(std::count(info.labels, info.labels + std::strlen(info.labels), '|'));
        if (count == 0) return;
        parameter.enumValues.count = uint8_t(count);
        parameter.enumValues.restrictedMode = count == info.most - info.least + 1;
        parameter.enumValues.values = new ParameterEnumerationValue[count];
        const char* label = info.labels;
        for (int i = 0; i < count; ++i, label = std::strchr(label, '|') + 1)
            parameter.enumValues.values[i] = {float(info.least + i), std::string(label, std::strcspn(label, "|")).c_str()};
    }

    float getParameterValue(uint32_t index) const override {
        if (index == kStatus) return courier.status;
        return index < kControlCount ? controls[index].load() : courier.offline.load();
    }

    void setParameterValue(uint32_t index, float value) override {
        if (index >= kControlCount) return setOffline(value > 0.5f);
        if (!std::isfinite(value)) return;
        controls[index] = int(std::lround(std::clamp<float>(value, kControls[index].least, kControls[index].most)));
        updateLatency();
    }

    void initState(uint32_t, State& state) override {
        state.key = "preset-name-1";  // the number is the version of what it holds
        state.hints = kStateIsOnlyForDSP;
    }

    String getState(const char*) const override { return String(courier.preset().c_str()); }
    void setState(const char*, const char* value) override { courier.setPreset(value); }

    void bufferSizeChanged(uint32_t) override { updateLatency(); }
    void sampleRateChanged(double) override { updateLatency(); }

    void activate() override {
        const uint32_t rate = uint32_t(std::lround(getSampleRate()));
        if (rate != courier.sampleRate && courier.status >= kListening) courier.status = kStarting;  // a new engine
        courier.sampleRate = rate;
        updateLatency();
        now += kGapFrames;
        mustRelease = true;
        pedal = false;
        std::memset(delayed, 0, sizeof delayed);
    }

    void run(const float** inputs, float** outputs, uint32_t frames, const MidiEvent* events, uint32_t count) override {
        const bool playing = getTimePosition().playing;
        if (wasPlaying && !playing) {
            mustRelease = true;
            pedal = false;
        }
        wasPlaying = playing;
        std::for_each(events, events + count, [this](const MidiEvent& event) { obey(event); });

        if (courier.offline) waitWhile([this] { return courier.status == kStarting; });
        const bool listening = courier.status >= kListening;
        if (listening) send(inputs, frames);
        if (listening && courier.offline)
            waitWhile([&] { return courier.status >= kListening && courier.heard < now + frames; });

        const bool behind = !listening || now - courier.heard > latency + framesIn(kStaleS) + getBufferSize();
        mustRelease |= controls[kBypass] || behind;
        play(frames);
        delay(inputs, outputs, frames);
        courier.idle = !playing && keyboard.silent();
        barPosition.reset();
        now += frames;
    }

private:
    int64_t framesIn(double seconds) const { return std::llround(seconds * getSampleRate()); }

    // A block's audio is answered in the next block at the soonest, so a block is part of the delay.
    void updateLatency() {
        const int64_t wait = framesIn(controls[kLookAhead] / 1000.0 + kMarginS) + std::min(getBufferSize(), kLargestBlock);
        latency = controls[kTiming] ? 0 : uint32_t(std::min<int64_t>(wait, kDelayFrames - 1));
        setLatency(latency);
    }

    // The courier gives up on an engine that does not answer, so this ends.
    template <typename Condition>
    static void waitWhile(Condition condition) {
        while (condition()) std::this_thread::sleep_for(std::chrono::microseconds(50));
    }

    void obey(const MidiEvent& event) {
        const int kind = event.size <= MidiEvent::kDataSize ? event.data[0] & 0xF0 : 0;
        if (kind == 0xC0) program = event.data[1];
        if (kind == 0xB0 && event.data[1] == 64) pedal = event.data[2] >= 64;
        if (kind == 0xB0 && (event.data[1] == 120 || event.data[1] == 123)) mustRelease = true;
    }

    void send(const float** inputs, uint32_t frames) {
        const TimePosition& time = getTimePosition();
        const bool rolling = time.playing && time.bbt.valid && time.bbt.beatType > 0;
        Chunk chunk{};
        chunk.flags = (rolling ? kRolling : 0u) | (pedal || controls[kHold] ? kPedal : 0u);
        if (rolling) {
            const double beat = 4 / time.bbt.beatType;
            chunk.quarters = barPosition.value_or((time.bbt.beat - 1 + time.bbt.tick / time.bbt.ticksPerBeat) * beat);
            chunk.tempo = time.bbt.beatsPerMinute * (kPorts > kControlCount ? beat : 1);  // only LV2 counts beats
            chunk.meterCount = uint16_t(time.bbt.beatsPerBar);
            chunk.meterUnit = uint16_t(time.bbt.beatType);
        }
        for (uint32_t at = 0; at < frames; at += chunk.frames) {
            chunk.frame = now + at;
            chunk.frames = std::min(frames - at, kChunkFrames);
            chunk.program = program;
            for (uint32_t i = 0; i < chunk.frames; ++i) chunk.samples[i] = (inputs[0][at + i] + inputs[1][at + i]) / 2;
            bool sent = false;
            waitWhile([&] { return !(sent = courier.audio.push(chunk)) && courier.offline && courier.status >= kListening; });
            if (sent) program = -1;
            chunk.quarters += chunk.frames / getSampleRate() * chunk.tempo / 60;
        }
    }

    void play(uint32_t frames) {
        uint32_t at = 0;
        const auto write = [&](int status, int first, int second) {
            const uint32_t size = (status & 0xE0) == 0xC0 ? 2 : 3;
            return writeMidiEvent({at, size, {uint8_t(status), uint8_t(first), uint8_t(second), 0}, nullptr});
        };
        if (mustRelease) mustRelease = !keyboard.release(write);
        for (; const Midi* message = courier.midi.front(); courier.midi.pop()) {
            const int64_t due = message->frame + latency - now;
            if (due >= frames && latency > 0) break;
            if (latency > 0) at = uint32_t(std::max<int64_t>(due, at));
            const bool starts = (message->data[0] & 0xF0) == 0x90;
            if (message->size == 0) {
                mustRelease = !keyboard.release(write);
            } else if (!controls[kBypass] && !(starts && -due > framesIn(kStaleS) + getBufferSize())) {
                const Keyboard before = keyboard;
                if (keyboard.enter(message->data) && !write(message->data[0], message->data[1], message->data[2])) {
                    keyboard = before;
                    break;  // the host's buffer is full, so it goes in the next block
                }
            }
        }
    }

    // The host moves the whole track earlier by the latency, so the audio must be as late as the notes.
    void delay(const float** inputs, float** outputs, uint32_t frames) {
        const uint32_t by = latency;
        for (uint32_t i = 0; i < frames; ++i) {
            const uint32_t at = uint32_t(now + i);
            for (int side = 0; side < 2; ++side) delayed[side][at % kDelayFrames] = inputs[side][i];
            for (int side = 0; side < 2; ++side) outputs[side][i] = delayed[side][(at - by) % kDelayFrames];
        }
    }

    Controls controls;
    Courier courier{controls};
    Keyboard keyboard;
    std::atomic<uint32_t> latency{0};
    std::optional<double> barPosition;
    int64_t now = 0;
    int program = -1;
    bool mustRelease = false, pedal = false, wasPlaying = false;
    float delayed[2][kDelayFrames] = {};
};

Plugin* createPlugin() { return new VoxscorePlugin(); }

END_NAMESPACE_DISTRHO

void voxscoreSetOffline(void* plugin, bool offline) { static_cast<VoxscorePlugin*>(plugin)->setOffline(offline); }

void voxscoreSetBarPosition(void* plugin, double quarters) {
    static_cast<VoxscorePlugin*>(plugin)->setBarPosition(quarters);
}
