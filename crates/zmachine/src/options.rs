//! The choices that a machine is started with.

throck_jit::define_options! {
    /// Makes the random numbers those of `dfrotz -s` with this seed.
    seed;
}
