/* Programs built on RHEL 7 ask for these functions under the versions that its liblzma gave them. */
"lzma_stream_encoder_mt@XZ_5.1.2alpha" = lzma_stream_encoder_mt;
"lzma_stream_encoder_mt_memusage@XZ_5.1.2alpha" = lzma_stream_encoder_mt_memusage;
"lzma_block_uncomp_encode@XZ_5.2.2" = lzma_block_uncomp_encode;
"lzma_cputhreads@XZ_5.2.2" = lzma_cputhreads;
"lzma_get_progress@XZ_5.2.2" = lzma_get_progress;
"lzma_stream_encoder_mt@XZ_5.2.2" = lzma_stream_encoder_mt;
"lzma_stream_encoder_mt_memusage@XZ_5.2.2" = lzma_stream_encoder_mt_memusage;
