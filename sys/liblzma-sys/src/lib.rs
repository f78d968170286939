//! The items of the `liblzma-sys` crate, implemented by lzmakit.
//!
//! ```toml
//! [patch.crates-io]
//! liblzma-sys = { git = "LZMAKIT_URL" }
//! ```

#![forbid(unsafe_code)]
#![allow(non_camel_case_types, non_upper_case_globals)]

pub use lzmakit_liblzma::*;
// The names that bindgen gives the same items in the original.
pub use lzmakit_liblzma::{
    LZMA_BUF_ERROR as lzma_ret_LZMA_BUF_ERROR, LZMA_CHECK_CRC32 as lzma_check_LZMA_CHECK_CRC32,
    LZMA_CHECK_CRC64 as lzma_check_LZMA_CHECK_CRC64, LZMA_CHECK_NONE as lzma_check_LZMA_CHECK_NONE,
    LZMA_CHECK_SHA256 as lzma_check_LZMA_CHECK_SHA256, LZMA_DATA_ERROR as lzma_ret_LZMA_DATA_ERROR,
    LZMA_DELTA_TYPE_BYTE as lzma_delta_type_LZMA_DELTA_TYPE_BYTE,
    LZMA_FINISH as lzma_action_LZMA_FINISH, LZMA_FORMAT_ERROR as lzma_ret_LZMA_FORMAT_ERROR,
    LZMA_FULL_BARRIER as lzma_action_LZMA_FULL_BARRIER,
    LZMA_FULL_FLUSH as lzma_action_LZMA_FULL_FLUSH, LZMA_GET_CHECK as lzma_ret_LZMA_GET_CHECK,
    LZMA_INDEX_ITER_ANY as lzma_index_iter_mode_LZMA_INDEX_ITER_ANY,
    LZMA_INDEX_ITER_BLOCK as lzma_index_iter_mode_LZMA_INDEX_ITER_BLOCK,
    LZMA_INDEX_ITER_NONEMPTY_BLOCK as lzma_index_iter_mode_LZMA_INDEX_ITER_NONEMPTY_BLOCK,
    LZMA_INDEX_ITER_STREAM as lzma_index_iter_mode_LZMA_INDEX_ITER_STREAM,
    LZMA_MEM_ERROR as lzma_ret_LZMA_MEM_ERROR, LZMA_MEMLIMIT_ERROR as lzma_ret_LZMA_MEMLIMIT_ERROR,
    LZMA_MF_BT2 as lzma_match_finder_LZMA_MF_BT2, LZMA_MF_BT3 as lzma_match_finder_LZMA_MF_BT3,
    LZMA_MF_BT4 as lzma_match_finder_LZMA_MF_BT4, LZMA_MF_HC3 as lzma_match_finder_LZMA_MF_HC3,
    LZMA_MF_HC4 as lzma_match_finder_LZMA_MF_HC4, LZMA_MODE_FAST as lzma_mode_LZMA_MODE_FAST,
    LZMA_MODE_NORMAL as lzma_mode_LZMA_MODE_NORMAL, LZMA_NO_CHECK as lzma_ret_LZMA_NO_CHECK,
    LZMA_OK as lzma_ret_LZMA_OK, LZMA_OPTIONS_ERROR as lzma_ret_LZMA_OPTIONS_ERROR,
    LZMA_PROG_ERROR as lzma_ret_LZMA_PROG_ERROR, LZMA_RUN as lzma_action_LZMA_RUN,
    LZMA_SEEK_NEEDED as lzma_ret_LZMA_SEEK_NEEDED, LZMA_STREAM_END as lzma_ret_LZMA_STREAM_END,
    LZMA_SYNC_FLUSH as lzma_action_LZMA_SYNC_FLUSH,
    LZMA_UNSUPPORTED_CHECK as lzma_ret_LZMA_UNSUPPORTED_CHECK, lzma_index as lzma_index_s,
    lzma_index_hash as lzma_index_hash_s, lzma_index_iter_block as lzma_index_iter__bindgen_ty_2,
    lzma_index_iter_stream as lzma_index_iter__bindgen_ty_1,
    lzma_index_iter_word as lzma_index_iter__bindgen_ty_3, lzma_internal as lzma_internal_s,
};

#[doc(hidden)]
pub type __enum_ty = lzma_ret;

pub const LZMA_H_INTERNAL: u32 = 1;
pub const LZMA_VERSION_COMMIT: &[u8; 1] = b"\0";
pub const LZMA_VERSION_STABILITY_STRING: &[u8; 1] = b"\0";
pub const lzma_reserved_enum_LZMA_RESERVED_ENUM: lzma_reserved_enum = 0;
pub const lzma_ret_LZMA_RET_INTERNAL1: lzma_ret = 101;
pub const lzma_ret_LZMA_RET_INTERNAL2: lzma_ret = 102;
pub const lzma_ret_LZMA_RET_INTERNAL3: lzma_ret = 103;
pub const lzma_ret_LZMA_RET_INTERNAL4: lzma_ret = 104;
pub const lzma_ret_LZMA_RET_INTERNAL5: lzma_ret = 105;
pub const lzma_ret_LZMA_RET_INTERNAL6: lzma_ret = 106;
pub const lzma_ret_LZMA_RET_INTERNAL7: lzma_ret = 107;
pub const lzma_ret_LZMA_RET_INTERNAL8: lzma_ret = 108;
