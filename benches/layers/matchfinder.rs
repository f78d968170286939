use criterion::Criterion;
use lzmakit_matchfinder::{Candidates, Classic, Finder, Method, Rung, Structure, Window};

use crate::LEN;

const BATCH: usize = 1 << 16;

pub(crate) fn bench(criterion: &mut Criterion) {
    let (mut group, text) = (crate::layer(criterion, "matchfinder"), crate::text());
    let classic = |structure| Method::Classic(Classic::new(structure, 4, 64, 24).unwrap());
    let ladder = [4, 8, 16].map(|key_len| Rung::new(key_len, 18).unwrap());
    for (name, method) in [
        ("ladder", Method::Ladder(ladder.into())),
        ("hc4", classic(Structure::HashChain)),
        ("bt4", classic(Structure::BinaryTree)),
    ] {
        let mut finder = Finder::new(&method, LEN as u32);
        let mut window = Window::new(LEN as u32 + Finder::LAG, BATCH);
        let mut candidates = Candidates::default();
        group.bench_function(name, |b| {
            b.iter(|| {
                finder.reset();
                window.reset();
                for batch in text.chunks(BATCH) {
                    window.append(batch).unwrap();
                    finder.scan(window.text(), window.pending(), &mut candidates).unwrap();
                    window.consume();
                }
            });
        });
    }
}
