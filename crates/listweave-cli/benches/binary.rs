//! Reach and speed of the binary presets: `cargo bench --bench binary [reach|speed|growth]`.
//!
//! The counts are seeded, and the same on every machine. Times are on one thread.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::hint::black_box;
use std::time::{Duration, Instant};

use listweave::{AnyCode, Lists, Random, RecoveryOptions};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Each preset, and how many words must all decode at an error rate.
const PRESETS: [(&str, u64); 2] = [("gv", 10), ("gv-tensor", 3)];
const ATTACKS: [Attack; 8] = [
    Attack::Uniform,
    Attack::Blocks,
    Attack::Nearest,
    Attack::Halfway,
    Attack::Mixture,
    Attack::Clusters,
    Attack::NearestSquare,
    Attack::HalfwaySquare,
];

#[derive(Debug, Clone, Copy)]
enum Attack {
    Uniform,
    /// Whole blocks become noise.
    Blocks,
    /// Blocks become their nearest wrong inner codeword, the weakest inner codes first.
    Nearest,
    /// Blocks move just past halfway to it.
    Halfway,
    /// Half of the errors as in `Nearest`, and the rest uniform.
    Mixture,
    /// Blocks climb to a word with many inner codewords nearby, the most crowded first.
    Clusters,
    /// As `Nearest`, but the blocks fill a growing square, which stalls a tensor's rows and columns.
    NearestSquare,
    /// As `Halfway`, in the same square.
    HalfwaySquare,
}

/// A code with one byte in each block, and what an attacker knows of its inner codes.
struct Target {
    code: AnyCode,
    inner_length: usize,
    /// For each block, its lightest codeword, in order of weight.
    nearest: Vec<(usize, u64)>,
    /// For each block, its nonzero codewords.
    books: Vec<Vec<u64>>,
    clusters: OnceCell<Vec<(usize, u64)>>,
}

impl Target {
    fn new(spec: &str) -> Result<Self> {
        let code: AnyCode = spec.parse()?;
        let detail = code.details().into_iter().find(|&(key, _)| key == "inner_length");
        let inner_length = detail.ok_or("no inner codes")?.1;
        // A constant message has a constant outer codeword, which shows that symbol in every block.
        let mut books = vec![Vec::new(); code.parameters().length() / inner_length];
        for symbol in 1..=u8::MAX {
            let word = code.encode(&vec![symbol; code.parameters().message_bytes()])?;
            for (book, block) in books.iter_mut().zip(word.chunks(inner_length)) {
                book.push(block.iter().rev().fold(0, |sum, &bit| sum << 1 | u64::from(bit)));
            }
        }
        let lightest = |book: &Vec<u64>| book.iter().copied().min_by_key(|word| word.count_ones());
        let mut nearest: Vec<_> = books.iter().filter_map(lightest).enumerate().collect();
        nearest.sort_by_key(|(_, word)| word.count_ones());
        Ok(Self { code, inner_length, nearest, books, clusters: OnceCell::new() })
    }

    /// For each block, an error pattern that lands in a crowd, in order of crowding.
    fn clusters(&self) -> &[(usize, u64)] {
        self.clusters.get_or_init(|| {
            let (books, n, mut clusters) = (&self.books, self.inner_length, self.nearest.clone());
            clusters.iter_mut().for_each(|(block, y)| *y = climb(&books[*block], *y, n));
            clusters.sort_by_cached_key(|&(block, y)| Reverse(crowd(&books[block], y, n)));
            clusters
        })
    }

    /// A random codeword, and its lists with exactly this percentage of errors.
    fn word(&self, attack: Attack, percent: u32, random: &mut Random) -> Result<(Vec<u8>, Lists)> {
        let (parameters, n) = (self.code.parameters(), self.inner_length);
        let errors = parameters.length() * percent as usize / 100;
        let bits = |&(block, pattern): &(usize, u64)| {
            (0..n).filter(move |j| pattern >> j & 1 == 1).map(move |j| block * n + j)
        };
        let mut nearest = self.nearest.clone();
        if matches!(attack, Attack::NearestSquare | Attack::HalfwaySquare) {
            let side = nearest.len().isqrt();
            nearest.sort_by_key(|(block, _)| (block / side).max(block % side));
        }
        let aimed: Vec<_> = match attack {
            Attack::Uniform => Vec::new(),
            Attack::Blocks => (0..parameters.length()).filter(|_| random.below(2) == 1).collect(),
            Attack::Nearest | Attack::NearestSquare => nearest.iter().flat_map(bits).collect(),
            Attack::Halfway | Attack::HalfwaySquare => {
                let half = |entry: &(usize, u64)| entry.1.count_ones() as usize / 2 + 1;
                nearest.iter().flat_map(|entry| bits(entry).take(half(entry))).collect()
            }
            Attack::Mixture => nearest.iter().flat_map(bits).take(errors / 2).collect(),
            Attack::Clusters => self.clusters().iter().flat_map(bits).collect(),
        };
        let sent = self.code.encode(&random.bytes(parameters.message_bytes()))?;
        let mut word = sent.clone();
        aimed.iter().take(errors).for_each(|&i| word[i] ^= 1);
        // The errors that an attack has no use for are uniform.
        let mut rest: Vec<_> = (0..word.len()).filter(|&i| word[i] == sent[i]).collect();
        random.shuffle(&mut rest);
        rest.iter().take(errors.saturating_sub(aimed.len())).for_each(|&i| word[i] ^= 1);
        Ok((sent, Lists::from_words(parameters.alphabet(), &[word])?))
    }

    /// Whether the codeword sent is in the list, and the time that took.
    fn trial(&self, attack: Attack, percent: u32, seed: u64) -> Result<(bool, Duration)> {
        // Not the code's own seed, whose stream would make the noise a codeword.
        let (sent, lists) = self.word(attack, percent, &mut Random::new(!seed))?;
        let start = Instant::now();
        let found = self.code.list_recovery()?.recover(&lists, &RecoveryOptions::new())?;
        Ok((found.list().iter().any(|entry| entry.codeword() == sent), start.elapsed()))
    }
}

/// The interpolation constraints that the wrong codewords near `y` cause.
fn crowd(book: &[u64], y: u64, n: usize) -> u32 {
    let multiplicity = |word: &u64| (n as u32 / 3 + 1).saturating_sub((word ^ y).count_ones());
    book.iter().map(multiplicity).map(|m| m * (m + 1) / 2).sum()
}

/// From `y`, adds or moves the error that adds most to the crowd until none does, within n/4 errors.
fn climb(book: &[u64], mut y: u64, n: usize) -> u64 {
    while y.count_ones() as usize > n / 4 {
        y &= y - 1;
    }
    loop {
        let moves = (0..n).flat_map(|i| (0..n).map(move |j| y & !(1 << i) | 1 << j));
        let mut near: Vec<_> = moves.filter(|y| y.count_ones() as usize <= n / 4).collect();
        near.sort_unstable();
        near.dedup();
        match near.into_iter().map(|next| (crowd(book, next, n), next)).max() {
            Some((size, next)) if size > crowd(book, y, n) => y = next,
            _ => return y,
        }
    }
}

fn main() -> Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global()?;
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let is_wanted = |table: &str| filter.as_deref().is_none_or(|filter| filter == table);
    println!("kernels: {}", listweave::kernel_name());
    for (spec, trials) in PRESETS {
        let target = Target::new(spec)?;
        if is_wanted("speed") {
            speed(&target, spec)?;
        }
        if is_wanted("reach") {
            println!("reach of {spec}");
            ATTACKS.into_iter().try_for_each(|attack| reach(&target, attack, trials))?;
        }
    }
    if is_wanted("growth") {
        growth()?;
    }
    Ok(())
}

/// Bisects for a percentage at which all trials succeed, while at the next some trial fails.
fn reach(target: &Target, attack: Attack, trials: u64) -> Result<()> {
    let (mut good, mut bad, mut slowest) = (0u32, 50, Duration::ZERO);
    'bisect: while good + 1 < bad {
        let middle = good.midpoint(bad);
        for seed in 0..trials {
            let (is_found, time) = target.trial(attack, middle, seed)?;
            slowest = slowest.max(time);
            if !is_found {
                bad = middle;
                continue 'bisect;
            }
        }
        good = middle;
    }
    println!("  {attack:?}: {trials} of {trials} at {good}%; slowest word {slowest:.2?}");
    Ok(())
}

fn growth() -> Result<()> {
    println!("the shape of gv-tensor, at 15% uniform errors");
    for side in [32, 64, 128, 256] {
        let spec = format!("thommesen(tensor(rs(n={side},k={}),t=2),n=25)", side / 4);
        let target = Target::new(&spec)?;
        let time = median(|seed| match target.trial(Attack::Uniform, 15, seed)? {
            (true, time) => Ok(time),
            _ => Err(format!("{spec} lost a word").into()),
        })?;
        let bits = target.code.parameters().length();
        println!("  {bits} bits: {time:.2?}, {:.0} ns a bit", time.as_nanos() as f64 / bits as f64);
    }
    Ok(())
}

fn speed(target: &Target, spec: &str) -> Result<()> {
    println!("speed of {spec}");
    let message = Random::new(0).bytes(target.code.parameters().message_bytes());
    let codeword = target.code.encode(&message)?;
    let timed = |run: &dyn Fn() -> listweave::Result<()>| {
        median(|_| {
            let start = Instant::now();
            run().map(|()| start.elapsed()).map_err(Into::into)
        })
    };
    let build = || spec.parse::<AnyCode>();
    println!("  build: {:.2?}", timed(&|| black_box(build()).map(drop))?);
    let prove = || Ok(_ = black_box(build()?.list_recovery()?.radii(1)));
    println!("  build and prove the radius: {:.2?}", timed(&prove)?);
    println!("  encode: {:.2?}", timed(&|| black_box(target.code.encode(&message)).map(drop))?);
    println!("  message: {:.2?}", timed(&|| black_box(target.code.message(&codeword)).map(drop))?);
    for percent in [0, 10, 15, 20, 26, 50] {
        let time = median(|seed| Ok(target.trial(Attack::Uniform, percent, seed)?.1))?;
        println!("  recover, {percent}% uniform errors: {time:.2?}");
    }
    Ok(())
}

/// The median of up to 101 runs, or of as many as fit in about a second.
fn median(run: impl Fn(u64) -> Result<Duration>) -> Result<Duration> {
    let start = Instant::now();
    let seeds = (0..101).take_while(|&seed| seed == 0 || start.elapsed().as_secs() < 1);
    let mut times = seeds.map(run).collect::<Result<Vec<_>>>()?;
    times.sort_unstable();
    Ok(times[times.len() / 2])
}
