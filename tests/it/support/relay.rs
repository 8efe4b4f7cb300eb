//! A relay on loopback that loses a connection at a chosen request.

use std::{
    io::{self, Read, Write},
    net::{Shutdown, TcpListener, TcpStream},
    sync::{Arc, Mutex},
    thread,
};

#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    /// The connection is closed.
    Close,
    /// The connection stays open, and the request is never answered.
    Swallow,
}

pub struct Relay {
    pub port: String,
    waiting: Arc<Mutex<Vec<&'static str>>>,
}

impl Relay {
    /// Passes on to `port` all but the first request that holds each of `requests`.
    pub fn start(port: &str, fault: Fault, requests: &[&'static str]) -> Relay {
        let (listener, server) = (TcpListener::bind("127.0.0.1:0").unwrap(), format!("127.0.0.1:{port}"));
        let port = listener.local_addr().unwrap().port().to_string();
        let waiting = Arc::new(Mutex::new(requests.to_vec()));
        let relay = Relay { port, waiting: waiting.clone() };
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let Ok(server) = TcpStream::connect(&server) else { return };
                let (mut from, mut to) = (server.try_clone().unwrap(), client.try_clone().unwrap());
                thread::spawn(move || io::copy(&mut from, &mut to));
                let waiting = waiting.clone();
                thread::spawn(move || pass_requests(client, server, fault, &waiting));
            }
        });
        relay
    }

    pub fn has_met_every_request(&self) -> bool {
        self.waiting.lock().unwrap().is_empty()
    }
}

fn pass_requests(
    mut client: TcpStream,
    mut server: TcpStream,
    fault: Fault,
    waiting: &Mutex<Vec<&str>>,
) -> io::Result<()> {
    let mut buffer = [0; 8192];
    while let length @ 1.. = client.read(&mut buffer)? {
        let text = String::from_utf8_lossy(&buffer[..length]);
        let is_met = waiting.lock().unwrap().extract_if(.., |request| text.contains(*request)).count() > 0;
        if !is_met {
            server.write_all(&buffer[..length])?;
        } else if fault == Fault::Close {
            break;
        }
    }
    server.shutdown(Shutdown::Both).and(client.shutdown(Shutdown::Both))
}
