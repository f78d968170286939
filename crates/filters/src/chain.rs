use lzmakit_stream::{Error, ErrorKind, Input, Result};

use crate::branch::{AnyBranch, Direction};
use crate::{Convert, Delta, Filter};

/// Up to three filters of any kind, run one after another, as an .xz block allows.
///
/// ```
/// use lzmakit_filters::{Architecture, Chain, Convert, Filter};
/// use lzmakit_stream::Input;
///
/// let mut chain = Chain::new(&[Architecture::X86.into(), Filter::Delta { distance: 1 }])?;
/// let mut data = [0xE8, 1, 0, 0, 0];
/// chain.encode(&mut data, Input::Ends);
/// chain.reset();
/// chain.decode(&mut data, Input::Ends);
/// assert_eq!(data, [0xE8, 1, 0, 0, 0]);
/// # Ok::<(), lzmakit_stream::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Chain {
    links: [Option<Link>; Self::MAX_LEN],
}

#[derive(Clone, Debug)]
struct Link {
    converter: AnyConverter,
    /// How many of the bytes that the chain left unfinished this link has already been over.
    ahead: usize,
}

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "a chain works without an allocator")]
// The tag zero is left for `None`, so that an empty chain in a `static` costs no flash.
#[repr(u8)]
enum AnyConverter {
    Branch(AnyBranch) = 1,
    Delta(Delta),
}

impl Chain {
    /// The most filters in a chain.
    pub const MAX_LEN: usize = 3;
    /// The chain of no filters.
    pub const EMPTY: Self = Self { links: [const { None }; Self::MAX_LEN] };

    /// The chain of `filters`, given in the order of encoding.
    ///
    /// # Errors
    /// [`ErrorKind::InvalidOption`] for more than three, or one that is not
    /// [valid](Filter::validate).
    pub fn new(filters: &[Filter]) -> Result<Self> {
        let mut chain = Self::EMPTY;
        chain.configure(filters)?;
        Ok(chain)
    }

    /// Passes `data` along the links; each takes what the one before it has finished.
    fn run(&mut self, direction: Direction, data: &mut [u8], end: Input) -> usize {
        let mut finished = data.len();
        let mut links = self.links.iter_mut().flatten();
        while let Some(link) = match direction {
            Direction::Encode => links.next(),
            Direction::Decode => links.next_back(),
        } {
            let fresh = data.get_mut(link.ahead..finished).unwrap_or_default();
            link.ahead += match (&mut link.converter, direction) {
                (AnyConverter::Branch(branch), _) => branch.run(direction, fresh, end),
                (AnyConverter::Delta(delta), Direction::Encode) => delta.encode(fresh, end),
                (AnyConverter::Delta(delta), Direction::Decode) => delta.decode(fresh, end),
            };
            finished = finished.min(link.ahead);
        }
        for link in self.links.iter_mut().flatten() {
            link.ahead -= finished;
        }
        finished
    }
}

impl Convert for Chain {
    fn encode(&mut self, data: &mut [u8], end: Input) -> usize {
        self.run(Direction::Encode, data, end)
    }

    fn decode(&mut self, data: &mut [u8], end: Input) -> usize {
        self.run(Direction::Decode, data, end)
    }

    fn reset(&mut self) {
        for link in self.links.iter_mut().flatten() {
            link.ahead = 0;
            match &mut link.converter {
                AnyConverter::Branch(branch) => branch.reset(),
                AnyConverter::Delta(delta) => delta.reset(),
            }
        }
    }

    fn configure(&mut self, filters: &[Filter]) -> Result<()> {
        if filters.len() > Self::MAX_LEN {
            return Err(Error::new(
                ErrorKind::InvalidOption,
                "a chain holds at most three filters",
            ));
        }
        self.links.iter_mut().for_each(|link| *link = None);
        for (link, &filter) in self.links.iter_mut().zip(filters) {
            filter.validate()?;
            let converter = match filter {
                Filter::Branch { architecture, start_offset } => {
                    AnyConverter::Branch(AnyBranch::new(architecture, start_offset))
                }
                Filter::Delta { distance } => AnyConverter::Delta(Delta::new(distance)?),
            };
            *link = Some(Link { converter, ahead: 0 });
        }
        Ok(())
    }

    #[inline]
    fn is_identity(&self) -> bool {
        self.links[0].is_none()
    }
}
