//! Makes a failing input as small as it can, so that the cause stands out.

use super::compare::lines;

/// Drops lines and then characters, for as long as the input still `fails`.
pub fn shrink(input: &[u8], fails: &mut dyn FnMut(&[u8]) -> bool) -> Vec<u8> {
    let kept = thin(lines(input).collect(), &mut |kept| fails(&kept.concat()));
    thin(kept.concat(), &mut |bytes| {
        // Systems treat an unfinished last line differently, which is not the fault being sought.
        bytes.last().is_none_or(|last| *last == b'\n') && fails(bytes)
    })
}

/// Removes runs of items, long runs first.
fn thin<T: Clone>(mut items: Vec<T>, fails: &mut dyn FnMut(&[T]) -> bool) -> Vec<T> {
    let mut run = items.len();
    while run > 0 {
        let mut start = 0;
        while start < items.len() {
            let mut fewer = items.clone();
            fewer.drain(start..items.len().min(start + run));
            if fails(&fewer) {
                items = fewer;
            } else {
                start += run;
            }
        }
        run /= 2;
    }
    items
}

#[cfg(test)]
mod tests {
    #[test]
    fn keeps_only_what_the_failure_needs() {
        let mut fails = |input: &[u8]| input.windows(2).any(|pair| pair == b"q7");
        assert_eq!(super::shrink(b"first\nsome q7 more\nlast\n", &mut fails), b"q7\n");
    }
}
