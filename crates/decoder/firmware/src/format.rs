//! One program serves every format. A real one names its own: `Decoder<Xz, 3>` and `Xz::new()`.

#[allow(unused_imports)]
use lzmakit_decoder::{check::*, filter::*, *};

macro_rules! formats {
    ($($feature:literal: $type:ty = $value:expr;)*) => {$(
        #[cfg(feature = $feature)]
        pub type Format = $type;
        #[cfg(feature = $feature)]
        pub const FORMAT: Format = $value;
    )*};
}

formats! {
    "lzma": Lzma = Lzma;
    "raw": RawLzma = RawLzma::new(Properties::DEFAULT, 32 << 10);
    "micro": MicroLzma = MicroLzma::new(32 << 10, 200_000);
    "lzma2": Lzma2 = Lzma2::new(32 << 10);
    "lzip": Lzip = Lzip::new();
    "xz": Xz<Crc32> = Xz::new();
    "xz-thumb": Xz<Crc32, ArmThumb> = Xz::new();
    "xz-all": Xz<AnyCheck, Chain> = Xz::new();
}
