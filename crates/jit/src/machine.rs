//! The one definition of the two types that every machine has.
//!
//! They are macros, because each machine's crate has released its own struct, which programs build with a literal and give
//! their own traits to. An alias of a shared struct would break those.

/// Defines a machine's `Options`, with any fields of its own and their defaults.
#[doc(hidden)]
#[macro_export]
macro_rules! define_options {
    ($(#[$seed:meta])* seed; $($(#[$own:meta])* $field:ident: $type:ty = $default:expr;)*) => {
        /// How a machine runs its story.
        #[derive(Clone, Debug)]
        pub struct Options {
            $(#[$seed])*
            pub seed: Option<u32>,
            /// Makes a fault of each small illegal act that is otherwise logged and forgiven.
            pub strict: bool,
            /// What runs the code.
            pub engine: $crate::Engine,
            /// Whether intrinsics replace the routines of Inform's runtime, where those are recognised.
            pub native_routines: bool,
            /// Also runs the story's own code for each call of an intrinsic, and makes any difference a fault. This is slow.
            pub prove_natives: bool,
            $($(#[$own])* pub $field: $type,)*
            /// The most bytes that levels of undo may take, though there is always room for one.
            pub undo_budget: usize,
        }

        impl Default for Options {
            fn default() -> Options {
                Options {
                    seed: None,
                    strict: false,
                    engine: $crate::Engine::Auto,
                    native_routines: true,
                    prove_natives: false,
                    $($field: $default,)*
                    undo_budget: 4 << 20,
                }
            }
        }

        impl Options {
            /// The reference engine keeps no cache, so that a comparison with it shows up a stale entry.
            #[inline]
            pub(crate) fn may_cache(&self) -> bool {
                self.engine != $crate::Engine::Reference
            }
        }
    };
}

/// Defines a machine's `Fault`. The message is given the kind, the instruction and the address.
#[doc(hidden)]
#[macro_export]
macro_rules! define_fault {
    ($(#[$attribute:meta])* $kind:ty, $message:literal) => {
        /// An illegal act that ends the story.
        #[derive(Clone, Debug, PartialEq, Eq)]
        $(#[$attribute])*
        pub struct Fault {
            /// What went wrong.
            pub kind: $kind,
            /// The name of the instruction, or a placeholder where there is none.
            pub instruction: &'static str,
            /// The address of the instruction.
            pub address: u32,
        }

        impl ::std::fmt::Display for Fault {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                write!(f, $message, self.kind, self.instruction, self.address)
            }
        }

        impl ::std::error::Error for Fault {}
    };
}
