//! What VDMA LIF files mean, as their own tools read them.
