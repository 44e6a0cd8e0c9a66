//! Running a loop with the widest vector instructions that this processor has.

/// Runs `body`, compiled once for each instruction set. Only code that is inlined into it gains, so
/// mark the closure and all that its loops call `#[inline(always)]`.
#[inline]
#[allow(unsafe_code, reason = "the sweeps measure several times quicker than with SSE2 alone")]
pub(crate) fn widest<Output>(body: impl FnOnce() -> Output) -> Output {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512bw,popcnt")]
        fn with_avx512<Output>(body: impl FnOnce() -> Output) -> Output {
            body()
        }

        #[target_feature(enable = "avx2,popcnt")]
        fn with_avx2<Output>(body: impl FnOnce() -> Output) -> Output {
            body()
        }

        if is_x86_feature_detected!("popcnt") && is_x86_feature_detected!("avx512bw") {
            // SAFETY: the processor has just said that it has these instructions.
            return unsafe { with_avx512(body) };
        }
        if is_x86_feature_detected!("popcnt") && is_x86_feature_detected!("avx2") {
            // SAFETY: likewise.
            return unsafe { with_avx2(body) };
        }
    }
    body()
}
