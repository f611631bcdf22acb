//! The WebAssembly module of the web page: a request in JSON comes in, and its answer goes out.
//!
//! `page/worker.ts` calls [`reserve`], writes a request and its bytes there, and calls [`call`].
//! Two exports and four imports need no generated bindings, and so no tool beside cargo.

mod imports;
mod lesson;
mod requests;
mod screen;
mod session;

use std::alloc::System;
use std::cell::RefCell;

use setsh::Metered;

#[global_allocator]
static ALLOCATOR: Metered<System> = Metered(System);

thread_local! {
    static INPUT: RefCell<Vec<u8>> = RefCell::default();
    static SESSION: RefCell<Option<session::Session>> = RefCell::default();
}

/// Returns the address of `length` bytes, which the next `call` reads.
#[unsafe(no_mangle)]
pub extern "C" fn reserve(length: usize) -> *mut u8 {
    INPUT.with_borrow_mut(|input| {
        *input = vec![0; length];
        input.as_mut_ptr()
    })
}

/// Answers the request in the first `request_length` bytes of the input.
#[unsafe(no_mangle)]
pub extern "C" fn call(request_length: usize) {
    std::panic::set_hook(Box::new(|panic| imports::panicked(panic.to_string().as_bytes())));
    let input = INPUT.take();
    let (request, bytes) = input.split_at(request_length);
    let request = serde_json::from_slice(request).expect("the page sends a known request");
    let answer = SESSION.with_borrow_mut(|session| requests::answer(session, request, bytes));
    imports::answer(answer.to_string().as_bytes());
}
