//! The plainest static host: one folder, below a path, on the loopback interface.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

const PREFIX: &str = "/course/";

/// Serves `site` until the process ends, and gives its address.
pub fn serve(site: PathBuf) -> Result<String> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let address = format!("http://{}{PREFIX}", listener.local_addr()?);
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let site = site.clone();
            std::thread::spawn(move || respond(&stream, &site));
        }
    });
    Ok(address)
}

fn respond(mut stream: &TcpStream, site: &Path) -> Result<()> {
    let lines = BufReader::new(stream).lines().map_while(Result::ok);
    let request: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let name = request.first().and_then(|line| line.split(' ').nth(1)?.strip_prefix(PREFIX));
    let name = name.filter(|name| !name.contains('/')).context("no file of the site")?;
    let body = std::fs::read(site.join(if name.is_empty() { "index.html" } else { name }))?;
    let kind = match name.rsplit('.').next() {
        Some("") => "text/html",
        Some("js") => "text/javascript",
        Some("css") => "text/css",
        _ => "application/octet-stream",
    };
    write!(stream, "HTTP/1.0 200 OK\r\nContent-Type: {kind}\r\n\r\n")?;
    Ok(stream.write_all(&body)?)
}
