// The exception that a failed call throws.

#ifndef SOCBS_ERROR_HPP
#define SOCBS_ERROR_HPP

#include "../socbs.h"

#include <cstdint>
#include <stdexcept>

namespace socbs {

/// What kind of failure it was: see socbs_result.
enum class ErrorCode : std::uint32_t {
    null = SOCBS_ERROR_NULL,
    argument = SOCBS_ERROR_ARGUMENT,
    capacity = SOCBS_ERROR_CAPACITY,
    absent = SOCBS_ERROR_ABSENT,
    map = SOCBS_ERROR_MAP,
    instance = SOCBS_ERROR_INSTANCE,
    plan = SOCBS_ERROR_PLAN,
    option = SOCBS_ERROR_OPTION,
    system = SOCBS_ERROR_SYSTEM,
    internal = SOCBS_ERROR_INTERNAL,
    file = SOCBS_ERROR_FILE,
    execution = SOCBS_ERROR_EXECUTION,
    protocol = SOCBS_ERROR_PROTOCOL,
};

/// A failed call. what() names the cause.
class Error : public std::runtime_error {
public:
    Error(ErrorCode code, const char *message) : std::runtime_error(message), code_(code) {}

    ErrorCode code() const noexcept { return code_; }

private:
    ErrorCode code_;
};

} // namespace socbs

#endif
