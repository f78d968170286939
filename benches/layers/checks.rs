use std::hint::black_box;

use criterion::Criterion;
use lzmakit_checks::{Crc32, Crc64, Sha256};

pub(crate) fn bench(criterion: &mut Criterion) {
    both_forms(criterion, "crc32", [Crc32::update, Crc32::update_small]);
    both_forms(criterion, "crc64", [Crc64::update, Crc64::update_small]);
    both_forms(criterion, "sha256", [Sha256::update, Sha256::update_small]);
}

fn both_forms<C: Default>(criterion: &mut Criterion, name: &str, forms: [fn(&mut C, &[u8]); 2]) {
    let (mut group, text) = (crate::layer(criterion, "checks"), crate::text());
    for (form, update) in ["fast", "small"].into_iter().zip(forms) {
        let mut check = C::default();
        group.bench_function(format!("{name}/{form}"), |b| {
            b.iter(|| update(black_box(&mut check), &text))
        });
    }
}
