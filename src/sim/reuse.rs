//! Copying a state without allocating. A path is copied for each tagged customer, millions of times in a run.

/// Implements `Clone` with a `clone_from` that goes field by field, and so reuses every buffer. The derived one
/// does not.
macro_rules! clone_reusing_buffers {
    ($type:ty { $($field:ident),* }) => {
        impl Clone for $type {
            fn clone(&self) -> Self {
                Self { $($field: self.$field.clone()),* }
            }

            #[inline]
            fn clone_from(&mut self, other: &Self) {
                $(self.$field.clone_from(&other.$field);)*
            }
        }
    };
}

pub(super) use clone_reusing_buffers;
