//! An .xz file can hold others byte for byte. Their data is not its data.

use lzmakit_testkit::{Rng, data, for_seeds};

use super::samples::{Kind, Sample, XZ, compress};

/// The data of the inner files. It hardly compresses, so the outer file stores them as they are.
fn inner_data(rng: &mut Rng, len: usize) -> Vec<u8> {
    data::random(rng, len)
}

/// Like a tar of .xz files: small ones, one of many small blocks, and one of a large block.
fn archive(rng: &mut Rng) -> Vec<u8> {
    let layouts = [(3000, 3000), (9000, 3000), (150_000, 10_000), (4000, 4000), (100_000, 100_000)];
    let files = layouts.map(|(len, block_size)| {
        let file = compress(XZ, &inner_data(rng, len), block_size);
        [data::random(rng, 50), file].concat()
    });
    [files.concat(), data::random(rng, 50)].concat()
}

#[test]
fn the_files_inside_a_damaged_block_are_not_taken_for_its_data() {
    let rng = &mut Rng::new(1);
    let archives = [archive(rng), archive(rng), archive(rng)];
    for kind in [XZ, Kind::XzWithoutSizes] {
        let sample = Sample::new(kind, archives.concat(), archives[0].len());
        let inner_headers = sample.file.windows(6).filter(|it| *it == lzmakit::xz::MAGIC).count();
        assert!(inner_headers > 10, "the inner files are not stored as they are");
        for (block, has_index) in [(0, true), (1, true), (0, false), (1, false)] {
            let start = sample.blocks[block].file.start;
            let touched = start.saturating_sub(12)..start + 40;
            let end = if has_index { sample.file.len() } else { sample.blocks[2].file.end };
            let mut damaged = sample.file[..end].to_vec();
            damaged[touched.clone()].fill(0);
            sample.recover(&damaged, &[touched]);
        }
        for_seeds(30, |rng| {
            let end = rng.within(100..=sample.file.len() - 1);
            let lost = end..usize::MAX;
            let recovered = sample.recover(&sample.file[..end], &[lost]);
            let zeroed =
                recovered.findings.iter().find(|it| it.kind == lzmakit::FindingKind::Zeroed);
            let kept = zeroed.map_or(recovered.output.len(), |it| it.output.start as usize);
            assert!(sample.plain.starts_with(&recovered.output[..kept]) && kept + 2000 > end);
        });
    }
}
