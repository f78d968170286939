//! Running other programs, with errors that say what ran and what it printed.

use std::io::Write;
use std::process::{Command, Output, Stdio};
use std::thread;

use anyhow::{Context, Result, ensure};

pub(crate) trait Run {
    /// Runs to success, with its output on our terminal.
    fn run(&mut self) -> Result<()>;

    /// Runs on `input`, and returns all that came of it, whatever the exit status.
    fn attempt(&mut self, input: &[u8]) -> Result<Output>;

    /// Runs to success on `input`, and returns its standard output.
    fn filter(&mut self, input: &[u8]) -> Result<Vec<u8>>;

    /// Runs to success, and returns what it printed.
    fn text(&mut self) -> Result<String> {
        Ok(String::from_utf8_lossy(&self.filter(&[])?).into_owned())
    }
}

impl Run for Command {
    fn run(&mut self) -> Result<()> {
        let status = self.status().with_context(|| format!("cannot start {self:?}"))?;
        ensure!(status.success(), "{self:?} failed ({status})");
        Ok(())
    }

    fn attempt(&mut self, input: &[u8]) -> Result<Output> {
        self.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = self.spawn().with_context(|| format!("cannot start {self:?}"))?;
        let mut stdin = child.stdin.take().context("no pipe to the child")?;
        thread::scope(|scope| {
            // A program may stop reading early; its exit status says whether that was wrong.
            scope.spawn(move || stdin.write_all(input));
            Ok(child.wait_with_output()?)
        })
    }

    fn filter(&mut self, input: &[u8]) -> Result<Vec<u8>> {
        let Output { status, stdout, stderr } = self.attempt(input)?;
        let complaint = String::from_utf8_lossy(&stderr);
        ensure!(status.success(), "{self:?} failed ({status}): {}", complaint.trim());
        Ok(stdout)
    }
}
