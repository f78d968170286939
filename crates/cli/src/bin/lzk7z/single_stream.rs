//! .xz and .lzma files as 7z sees them: archives of one entry, which is named after the file.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use lzmakit::lzma::Header;
use lzmakit::xz::Index;
use lzmakit::{AutoDecoderOptions, Format};
use lzmakit_7z::{FileTime, text_from_os};
use lzmakit_cli::Stdin;

use crate::arguments::{ArchiveType, Arguments};
use crate::outcome::Failure;
use crate::output::progress::Counter;

pub(crate) struct SingleStream {
    pub(crate) format: Format,
    /// `None` for standard input.
    file: Option<File>,
    /// Of the entry.
    pub(crate) name: String,
    pub(crate) modified: Option<FileTime>,
    pub(crate) size: Option<u64>,
    pub(crate) packed_size: Option<u64>,
    /// Those that a listing shows.
    pub(crate) properties: Vec<(&'static str, String)>,
}

impl SingleStream {
    /// `None` if the file is of another type, or cannot be read: opening it as a .7z says why.
    pub(crate) fn open(arguments: &Arguments, path: &Path) -> Result<Option<Self>, Failure> {
        let new = |format, path| Self {
            format,
            file: None,
            name: name_of_entry(path),
            modified: None,
            size: None,
            packed_size: None,
            properties: Vec::new(),
        };
        if let (Some(name), Some(ArchiveType::SingleStream(format)), true) =
            (&arguments.stdin_name, arguments.archive_type, path.as_os_str().is_empty())
        {
            return Ok(Some(new(format, Path::new(name))));
        }
        let mut prefix = Vec::new();
        let Ok(mut file) = File::open(path) else { return Ok(None) };
        let read = (&file).take(Format::PREFIX_LEN as u64).read_to_end(&mut prefix);
        let Some(format @ (Format::Xz | Format::Lzma)) = read.ok().and(Format::detect(&prefix))
        else {
            return Ok(None);
        };
        let metadata = file.metadata().map_err(|error| Failure::io(path, &error))?;
        let mut stream = new(format, path);
        (stream.modified, stream.packed_size) =
            (metadata.modified().ok().map(FileTime::from), Some(metadata.len()));
        if format == Format::Xz {
            // A damaged index leaves the sizes unknown. Decoding reports the damage.
            let _ = stream.read_index(&mut file);
        } else if let Ok(header) = Header::parse(&prefix) {
            stream.size = header.size();
            stream
                .properties
                .push(("Method", format!("LZMA:{}", dictionary_text(header.dictionary_size()))));
        }
        file.rewind().map_err(|error| Failure::io(path, &error))?;
        Ok(Some(Self { file: Some(file), ..stream }))
    }

    fn read_index(&mut self, file: &mut File) -> io::Result<()> {
        let index = Index::read(file)?;
        self.size = Some(index.uncompressed_size());
        let mut method = Vec::new();
        if let Some(first) = index.blocks().first() {
            method.push(format!(
                "LZMA2:{}",
                dictionary_text(first.read_details(file)?.header().dictionary_size())
            ));
        }
        method.extend(
            index.streams().first().map(|stream| stream.check().to_string().replace('-', "")),
        );
        self.properties = vec![
            ("Physical Size", index.file_size().to_string()),
            ("Method", method.join(" ")),
            ("Streams", index.streams().len().to_string()),
            ("Blocks", index.blocks().len().to_string()),
        ];
        Ok(())
    }

    /// Passes the data to `take`, whose errors end it as they are.
    pub(crate) fn decode(
        &self,
        arguments: &Arguments,
        counter: &Counter,
        mut take: impl FnMut(&[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        let options = AutoDecoderOptions::new()
            .with_limits(arguments.reading.limits())
            .with_threads(arguments.reading.threads())
            .with_threading_memory(arguments.reading.threading_memory());
        let source: Box<dyn Read> =
            self.file.as_ref().map_or(Box::new(Stdin), |file| Box::new(file));
        let source = io::BufReader::with_capacity(BUFFER_SIZE, source);
        let mut decoder = lzmakit::bufread::AutoDecoder::with_options(source, &options)?;
        let mut buffer = vec![0; BUFFER_SIZE];
        loop {
            lzmakit_cli::poll_signals();
            match decoder.read(&mut buffer) {
                Ok(0) => return Ok(()),
                Ok(count) => take(&buffer[..count])?,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
            counter.set(decoder.total_in(), decoder.total_out());
        }
    }
}

pub(crate) const BUFFER_SIZE: usize = 256 << 10;

/// As in 7-Zip: the file's name without its extension, or with `~` if it has none.
pub(crate) fn name_of_entry(path: &Path) -> String {
    let stem = text_from_os(path.file_stem().unwrap_or_default());
    match path.extension() {
        Some(extension) if extension.eq_ignore_ascii_case("txz") => format!("{stem}.tar"),
        Some(_) if stem != "." && stem != ".." => stem.into(),
        _ => format!("{stem}~"),
    }
}

fn dictionary_text(size: u32) -> String {
    if size.is_power_of_two() { size.ilog2().to_string() } else { format!("{}k", size >> 10) }
}
