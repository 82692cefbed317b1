use std::fs;
use std::path::PathBuf;

use listweave::{Channel, Random};
use listweave_archive::{Archive, Progress, ProtectOptions, Result, protect};

pub const QUIET: Progress<'static> = &|_, _| {};

/// Noise, zeros and text in turn, since real files are not random.
pub fn contents(length: usize, seed: u64) -> Vec<u8> {
    let (mut random, mut data) = (Random::new(seed), Vec::new());
    while data.len() < length {
        let size = 1 + random.below(1 + length as u64 / 20) as usize;
        match random.below(3) {
            0 => data.extend(random.bytes(size)),
            1 => data.resize(data.len() + size, 0),
            _ => data.extend(b"warp and weft\n".iter().cycle().take(size)),
        }
    }
    data.truncate(length);
    data
}

/// A protected file, named `file`, in a folder of its own.
pub struct Fixture {
    folder: tempfile::TempDir,
    pub data: Vec<u8>,
    pub parity: Vec<u8>,
    pub random: Random,
}

impl Fixture {
    pub fn new(length: usize, seed: u64) -> Self {
        Self::with(contents(length, seed), &ProtectOptions::new(), seed)
    }

    pub fn with_code(length: usize, spec: &str) -> Self {
        let mut options = ProtectOptions::new();
        options.code = Some(spec.parse().unwrap());
        Self::with(contents(length, 1), &options, 1)
    }

    pub fn with(data: Vec<u8>, options: &ProtectOptions, seed: u64) -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("file"), &data).unwrap();
        let parity =
            fs::read(protect(&folder.path().join("file"), options, QUIET).unwrap().parity).unwrap();
        Self { folder, data, parity, random: Random::new(seed + 1000) }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> PathBuf {
        fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Every name and its contents.
    pub fn snapshot(&self) -> Vec<(String, Vec<u8>)> {
        let names = self
            .folder
            .path()
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let mut files: Vec<_> = names.map(|name| (name.clone(), self.read(&name))).collect();
        files.sort();
        files
    }

    /// Writes `copy0`, `copy0.lw`, `copy1`, …, each through all of the channels.
    pub fn damage(&mut self, copies: usize, channels: &[&str]) -> Vec<PathBuf> {
        let mut copy = |index| {
            for (suffix, mut bytes) in [("", self.data.clone()), (".lw", self.parity.clone())] {
                for channel in channels {
                    channel
                        .parse::<Channel>()
                        .unwrap()
                        .apply(&mut bytes, &mut self.random)
                        .unwrap();
                }
                self.write(&format!("copy{index}{suffix}"), &bytes);
            }
            self.path(&format!("copy{index}"))
        };
        (0..copies).map(&mut copy).collect()
    }

    /// Repairs without changing an input, and checks the bytes of any success.
    pub fn repair(&self, copies: &[PathBuf]) -> Result<()> {
        let mut repaired = Vec::new();
        let outcome = Archive::open(copies, &[])
            .and_then(|archive| archive.repair_into(&mut repaired, QUIET));
        assert!(if outcome.is_ok() { repaired == self.data } else { repaired.is_empty() });
        outcome.map(drop)
    }

    pub fn survives(&mut self, copies: usize, channels: &[&str]) -> bool {
        let copies = self.damage(copies, channels);
        self.repair(&copies).is_ok()
    }
}
