//! The firmware on QEMU, its UART and its log.

use std::{
    fs,
    io::{self, BufReader, Read, Write},
    os::unix::net::{UnixListener, UnixStream},
    path::Path,
    process::{Child, Command, Stdio},
    thread::{self, JoinHandle},
    time::Duration,
};

use anyhow::{Context, Result, anyhow, bail, ensure};
use defmt_decoder::{DecodeError, Table};
use polyduct_firmware::{
    frame::{self, Inbox},
    protocol::{Refusal, Reply, Request, Status},
};

use crate::note;

/// `-icount shift=0` makes each instruction take one nanosecond. A reset ends QEMU.
const QEMU: &str = "-M mps2-an386 -display none -monitor none -icount shift=0 -no-reboot \
                    -semihosting-config enable=on,target=native -serial unix:uart -kernel";
/// The silence after which the controller is asked whether it is alive, and then given up.
const SILENCES: [Duration; 2] = [Duration::from_secs(2), Duration::from_secs(60)];
/// Every request but the questions after a silence has this tag.
const TAG: u8 = 1;

pub struct Emulator {
    uart: BufReader<UnixStream>,
    inbox: Inbox,
    qemu: Qemu,
}

struct Qemu {
    process: Child,
    log: Option<JoinHandle<()>>,
}

impl Drop for Qemu {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
        let _ = self.log.take().map(JoinHandle::join);
    }
}

impl Emulator {
    /// Boots the firmware. If `verbose`, its log goes to standard error.
    pub fn boot(firmware: &Path, verbose: bool) -> Result<Self> {
        let elf = fs::read(firmware).with_context(|| firmware.display().to_string())?;
        let table = Table::parse(&elf)?.context("the firmware has no defmt table")?;
        let folder = tempfile::tempdir()?;
        let listener = UnixListener::bind(folder.path().join("uart"))?;
        listener.set_nonblocking(true)?;
        let mut process = Command::new("qemu-system-arm")
            .args(QEMU.split_whitespace())
            .arg(firmware.canonicalize()?)
            .current_dir(folder.path())
            .stdin(Stdio::null())
            .stdout(if verbose { Stdio::piped() } else { Stdio::null() })
            .spawn()
            .context("cannot start qemu-system-arm")?;
        let log = process.stdout.take().map(|log| thread::spawn(move || show_log(&table, log)));
        let mut qemu = Qemu { process, log };
        let uart = loop {
            match listener.accept() {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    ensure!(qemu.process.try_wait()?.is_none(), "QEMU ended as it started");
                    thread::sleep(Duration::from_millis(5));
                }
                connection => break connection?.0,
            }
        };
        uart.set_nonblocking(false)?;
        Ok(Self { uart: BufReader::new(uart), inbox: Inbox::default(), qemu })
    }

    /// Sends a request that is answered by `Accepted`.
    pub fn tell(&mut self, request: &Request<'_>) -> Result<()> {
        self.send(TAG, request)?;
        self.expect(|reply| (reply == Reply::Accepted).then_some(()))
    }

    /// Sends a request that starts a search, and returns the plan image.
    pub fn search(&mut self, request: &Request<'_>) -> Result<Vec<u8>> {
        self.tell(request)?;
        self.expect(
            |reply| if let Reply::Plan(image) = reply { Some(image.to_vec()) } else { None },
        )
    }

    pub fn status(&mut self) -> Result<Status> {
        self.send(TAG, &Request::Status)?;
        self.expect(|reply| if let Reply::Status(status) = reply { Some(status) } else { None })
    }

    fn send(&mut self, tag: u8, request: &Request<'_>) -> Result<()> {
        let mut bytes = Vec::new();
        frame::send(tag, request, |part| bytes.extend(part)).map_err(explain)?;
        Ok(self.uart.get_mut().write_all(&bytes)?)
    }

    /// Waits for the reply that `pick` takes, and shows the progress of a long search meanwhile.
    fn expect<T>(&mut self, pick: impl Fn(Reply<'_>) -> Option<T>) -> Result<T> {
        loop {
            if !self.await_frame(SILENCES[0])? {
                self.send(TAG + 1, &Request::Status)?;
                ensure!(self.await_frame(SILENCES[1])?, "the controller does not answer");
            }
            match self.inbox.open() {
                (_, Err(_)) => bail!("a frame from the controller is damaged"),
                (_, Ok(Reply::Refused(refusal))) => return Err(explain(refusal)),
                (TAG, Ok(reply)) => return pick(reply).context("the controller's reply is amiss"),
                (_, Ok(Reply::Status(Status { effort, .. }))) if self.qemu.log.is_some() => {
                    let best = effort.cost.map_or("none".to_owned(), |cost| cost.to_string());
                    note(&format!("link  {} evaluations, best cost {best}", effort.evaluations));
                }
                _ => {}
            }
        }
    }

    fn await_frame(&mut self, patience: Duration) -> Result<bool> {
        self.uart.get_ref().set_read_timeout(Some(patience))?;
        for byte in (&mut self.uart).bytes() {
            match byte {
                Ok(byte) if self.inbox.push(byte) => return Ok(true),
                Ok(_) => {}
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Ok(false),
                Err(error) => return Err(error).context("the link failed"),
            }
        }
        bail!("the emulator has ended: the firmware faulted, or QEMU was stopped")
    }
}

fn explain(refusal: Refusal) -> anyhow::Error {
    match refusal {
        Refusal::TooLarge => anyhow!("the problem is too large for the controller's tables"),
        Refusal::Workspace(bytes) => {
            anyhow!(
                "the problem is too large for the controller: it needs {bytes} bytes of workspace"
            )
        }
        Refusal::Invalid => anyhow!("the controller finds a setting or a number out of range"),
        other => anyhow!("the controller refused the request: {other:?}"),
    }
}

fn show_log(table: &Table, mut source: impl Read) {
    let (mut decoder, mut chunk) = (table.new_stream_decoder(), [0; 256]);
    while let Ok(length @ 1..) = source.read(&mut chunk) {
        decoder.received(&chunk[..length]);
        loop {
            match decoder.decode() {
                Ok(frame) => {
                    let level = frame.level().map_or("", |level| level.as_str());
                    note(&format!("{level:5} {}", frame.display_message()));
                }
                Err(DecodeError::UnexpectedEof) => break,
                Err(DecodeError::Malformed) => note("a line of the log is damaged"),
            }
        }
    }
}
