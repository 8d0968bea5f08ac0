#pragma once

#include <bitset>
#include <cstdint>

namespace voxscore {

// What the host has been sent, so that the plugin can end every note without the engine's help.
class Keyboard {
public:
    // False for a note-off that ends nothing.
    bool enter(const uint8_t* data) {
        const int kind = data[0] & 0xF0, channel = data[0] & 15, key = channel * 128 + (data[1] & 127);
        if (kind == 0x80 && !down[key]) return false;
        if (kind == 0x80 || kind == 0x90) down[key] = kind == 0x90;
        if (kind == 0xE0) bent[channel] = data[1] != 0 || data[2] != 64;
        if (kind == 0xB0 && data[1] == 7) faded[channel] = true;
        if (kind == 0xB0 && data[1] == 11) hushed[channel] = true;
        return true;
    }

    bool silent() const { return down.none(); }

    // `send` takes a message's three bytes, and returns false if the host has no room. That one is kept.
    template <typename Send>
    bool release(Send send) {
        for (int key = 0; key < 16 * 128 && down.any(); ++key)
            if (down[key]) down[key] = !send(0x80 | key / 128, key % 128, 64);
        for (int channel = 0; channel < 16; ++channel) {
            if (bent[channel]) bent[channel] = !send(0xE0 | channel, 0, 64);
            if (faded[channel]) faded[channel] = !send(0xB0 | channel, 7, 100);
            if (hushed[channel]) hushed[channel] = !send(0xB0 | channel, 11, 127);
        }
        return down.none() && bent.none();
    }

private:
    std::bitset<16 * 128> down;
    std::bitset<16> bent, faded, hushed;  // volume and expression would leave a synth muted
};

}  // namespace voxscore
