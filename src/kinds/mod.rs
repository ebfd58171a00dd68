//! The kinds of structure. Each is a folder here, and a line of the list below.

use crate::assessment::Kind;

/// Declares each folder as a module, and puts its `Study` into `KINDS`.
macro_rules! kinds {
    ($($folder:ident,)*) => {
        $(pub(crate) mod $folder;)*

        pub(crate) const KINDS: &[Kind] = &[$(Kind::of::<$folder::Study>()),*];
    };
}

kinds! {
    quay,
    formula,
    actions,
    breakwater,
    dam,
    wall,
}
