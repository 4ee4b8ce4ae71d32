//! Features by name. Their order in a struct is their order in the network's input.

/// Declares a struct whose `values` are its fields in order.
macro_rules! named_features {
    ($(#[$about:meta])* $visibility:vis struct $name:ident<$type:ty> { $($(#[$comment:meta])* $field:ident,)+ }) => {
        $(#[$about])*
        #[derive(Clone, Copy)]
        $visibility struct $name {
            $($(#[$comment])* pub $field: $type,)+
        }

        impl $name {
            #[inline(always)]
            pub fn values(self) -> [$type; [$(stringify!($field)),+].len()] {
                [$(self.$field),+]
            }
        }
    };
}
pub(crate) use named_features;
