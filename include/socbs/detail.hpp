// Turns the conventions of socbs.h into those of C++. Nothing here is part of the API.

#ifndef SOCBS_DETAIL_HPP
#define SOCBS_DETAIL_HPP

#include "error.hpp"

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace socbs::detail {

inline void check(socbs_result result) {
    if (result != SOCBS_OK) {
        throw Error(static_cast<ErrorCode>(result), socbs_last_error());
    }
}

/// Calls a function whose last parameter is its output.
template <class Output, class Function, class... Inputs>
Output get(Function function, Inputs... inputs) {
    Output output{};
    check(function(inputs..., &output));
    return output;
}

/// As get, where having no such thing is an answer rather than a failure.
template <class Output, class Function, class... Inputs>
std::optional<Output> find(Function function, Inputs... inputs) {
    Output output{};
    const socbs_result result = function(inputs..., &output);
    if (result == SOCBS_ERROR_ABSENT) {
        return std::nullopt;
    }
    check(result);
    return output;
}

/// Calls a function that ends in (buffer, capacity, count).
template <class Item, class Function, class... Inputs>
std::vector<Item> list(Function function, Inputs... inputs) {
    std::size_t count = 0;
    check(function(inputs..., nullptr, 0, &count));
    std::vector<Item> items(count);
    check(function(inputs..., items.data(), items.size(), &count));
    return items;
}

/// As list, where another thread may change the list between two calls. `room` is a first guess.
template <class Item, class Function, class... Inputs>
std::vector<Item> live_list(std::size_t room, Function function, Inputs... inputs) {
    for (std::vector<Item> items(room + 16);; items.resize(4 * items.size())) {
        std::size_t count = 0;
        const socbs_result result = function(inputs..., items.data(), items.size(), &count);
        if (result != SOCBS_ERROR_CAPACITY) {
            check(result);
            items.resize(count);
            return items;
        }
    }
}

/// As list, for a list of bytes.
template <class Function, class... Inputs> std::string text(Function function, Inputs... inputs) {
    const std::vector<char> bytes = list<char>(function, inputs...);
    return {bytes.begin(), bytes.end()};
}

template <class Raw, void (*Free)(Raw *)> struct Deleter {
    void operator()(Raw *raw) const noexcept { Free(raw); }
};

/// Copies the array that a handle lends, and frees the handle.
template <class Item, class Raw, class Owner>
std::vector<Item> take_items(Owner *owner, void (*free)(Owner *),
                             socbs_result (*lend)(const Owner *, const Raw **, std::size_t *)) {
    const std::unique_ptr<Owner, void (*)(Owner *)> guard(owner, free);
    const Raw *items = nullptr;
    const auto count = get<std::size_t>(lend, owner, &items);
    return std::vector<Item>(items, items + count);
}

template <class Raw, class Pointer> class Handle {
public:
    /// The C handle, for calls to socbs.h. This object still owns it.
    const Raw *get() const noexcept { return pointer_.get(); }

protected:
    template <class Free> Handle(Raw *raw, Free free) : pointer_(raw, free) {}

    Raw *get_mutable() noexcept { return pointer_.get(); }

private:
    Pointer pointer_;
};

/// The base of a handle that never changes, which its copies can therefore share.
template <class Raw, void (*Free)(Raw *)> class Shared : public Handle<Raw, std::shared_ptr<Raw>> {
protected:
    explicit Shared(Raw *raw) : Shared::Handle(raw, Deleter<Raw, Free>()) {}
};

/// The base of a handle that changes.
template <class Raw, void (*Free)(Raw *)>
class Unique : public Handle<Raw, std::unique_ptr<Raw, Deleter<Raw, Free>>> {
protected:
    explicit Unique(Raw *raw) : Unique::Handle(raw, Deleter<Raw, Free>()) {}
};

/// The base of a handle that is filled in by chained setters.
template <class Self, class Raw, void (*Free)(Raw *)> class Settings : public Unique<Raw, Free> {
protected:
    explicit Settings(socbs_result (*make)(Raw **)) : Settings::Unique(detail::get<Raw *>(make)) {}
    explicit Settings(Raw *raw) : Settings::Unique(raw) {}

    template <class Setter, class... Values> Self &set(Setter setter, Values... values) {
        check(setter(this->get_mutable(), values...));
        return static_cast<Self &>(*this);
    }
};

} // namespace socbs::detail

#endif
