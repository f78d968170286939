//! Sends lines through one .xz stream over a loopback socket. Each flush makes a line readable.

use std::io;

use lzmakit::io::{AsyncEncodeWriter, DecodeReader};
use lzmakit::xz::{XzDecoder, XzEncoder, XzOptions};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

async fn send(socket: TcpStream) -> io::Result<()> {
    let mut writer = AsyncEncodeWriter::new(socket, XzEncoder::new(&XzOptions::default())?);
    for line in ["first\n", "second\n", "third\n"] {
        writer.write_all(line.as_bytes()).await?;
        writer.flush().await?;
    }
    writer.shutdown().await
}

async fn receive(socket: TcpStream) -> io::Result<()> {
    let reader = DecodeReader::new(BufReader::new(socket), XzDecoder::default());
    let mut lines = BufReader::new(reader).lines();
    while let Some(line) = lines.next_line().await? {
        println!("received {line}");
    }
    Ok(())
}

fn main() -> io::Result<()> {
    tokio::runtime::Builder::new_current_thread().enable_io().build()?.block_on(async {
        let listener = TcpListener::bind("127.0.0.1:0").await?;
        let sender = tokio::spawn(send(TcpStream::connect(listener.local_addr()?).await?));
        receive(listener.accept().await?.0).await?;
        sender.await?
    })
}
