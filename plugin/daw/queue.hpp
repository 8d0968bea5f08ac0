#pragma once

#include <array>
#include <atomic>
#include <cstdint>

namespace voxscore {

// A wait-free queue from one thread to one other.
template <typename Item, uint32_t kCapacity>
class Queue {
    static_assert((kCapacity & (kCapacity - 1)) == 0, "the counters wrap around");

public:
    bool push(const Item& item) {
        const uint32_t at = pushed.load(std::memory_order_relaxed);
        if (at - popped.load(std::memory_order_acquire) == kCapacity) return false;
        items[at % kCapacity] = item;
        pushed.store(at + 1, std::memory_order_release);
        return true;
    }

    const Item* front() const {
        const uint32_t at = popped.load(std::memory_order_relaxed);
        return at == pushed.load(std::memory_order_acquire) ? nullptr : &items[at % kCapacity];
    }

    void pop() { popped.fetch_add(1, std::memory_order_release); }

private:
    std::array<Item, kCapacity> items{};
    std::atomic<uint32_t> pushed{0}, popped{0};
};

}  // namespace voxscore
