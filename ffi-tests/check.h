/* Checks for the C and C++ test programs. Unlike assert, NDEBUG does not remove them. */
#ifndef SOCBS_TESTS_CHECK_H
#define SOCBS_TESTS_CHECK_H

#include <socbs.h> /* First, to show that it needs no other header. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static inline void check(bool holds, const char *text, const char *file, int line) {
    if (!holds) {
        fprintf(stderr, "%s:%d: %s\nlast error: %s\n", file, line, text, socbs_last_error());
        exit(EXIT_FAILURE);
    }
}

#define CHECK(condition) check((condition), #condition, __FILE__, __LINE__)
#define OK(call) CHECK((call) == SOCBS_OK)
#define FAILS(call, code, words) CHECK((call) == (code) && strstr(socbs_last_error(), (words)))

static inline double stat_of(const socbs_outcome *outcome, socbs_stat stat) {
    double value;
    OK(socbs_outcome_stat(outcome, stat, &value));
    return value;
}

#endif
