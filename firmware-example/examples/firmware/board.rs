//! Arm's MPS2 with the AN386 image, as QEMU emulates it. A port replaces this file.
#![allow(unsafe_code, reason = "registers and vectors are hardware")]

use core::{
    cell::RefCell,
    mem::MaybeUninit,
    sync::atomic::{AtomicU32, Ordering::SeqCst},
};

use cortex_m::{
    interrupt::{self, InterruptNumber, Mutex},
    peripheral::{NVIC, SCB, SYST, syst::SystClkSource},
};
use cortex_m_rt::{ExceptionFrame, STACK_PAINT_VALUE, entry, exception};
use defmt_semihosting as _;
use heapless::Deque;
use polyduct_firmware::{Controller, Event, Hardware};

/// What `memory.x` leaves beside the stack and the controller's state.
const WORKSPACE: usize = 21 * 1024;

const CLOCK_HZ: u32 = 25_000_000;
const BAUD: u32 = 115_200;
const TICKS_PER_WRAP: u32 = 1 << 24;

/// A register of the board.
#[derive(Clone, Copy)]
struct Register(usize);

const UART_DATA: Register = Register(0x4000_4000);
const UART_STATE: Register = Register(0x4000_4004);
const UART_CONTROL: Register = Register(0x4000_4008);
const UART_CLEAR_INTERRUPT: Register = Register(0x4000_400c);
const UART_DIVIDER: Register = Register(0x4000_4010);
/// Eight lamps stand in for the relays of the first pumps.
const LAMPS: Register = Register(0x4002_f004);

/// In the state register, a full buffer; in the others, that direction.
const TX: u32 = 1 << 0;
const RX: u32 = 1 << 1;
const RX_INTERRUPT: u32 = 1 << 3;

impl Register {
    fn read(self) -> u32 {
        // SAFETY: the only registers are the constants above, which this board has.
        unsafe { (self.0 as *const u32).read_volatile() }
    }

    fn write(self, value: u32) {
        // SAFETY: as in `read`.
        unsafe { (self.0 as *mut u32).write_volatile(value) }
    }
}

#[derive(Clone, Copy)]
struct UartRx;

// SAFETY: this is the number of the first UART's receive interrupt.
unsafe impl InterruptNumber for UartRx {
    fn number(self) -> u16 {
        0
    }
}

static RECEIVED: Mutex<RefCell<Deque<u8, 256>>> = Mutex::new(RefCell::new(Deque::new()));
static WRAPS: AtomicU32 = AtomicU32::new(0);

struct Board {
    pumps: u32,
}

impl Board {
    fn start() -> Self {
        if let Some(cortex_m::Peripherals { SYST: mut timer, .. }) = cortex_m::Peripherals::take() {
            timer.set_clock_source(SystClkSource::Core);
            timer.set_reload(TICKS_PER_WRAP - 1);
            timer.clear_current();
            timer.enable_interrupt();
            timer.enable_counter();
        }
        LAMPS.write(0);
        UART_DIVIDER.write(CLOCK_HZ / BAUD);
        UART_CONTROL.write(TX | RX | RX_INTERRUPT);
        // SAFETY: no critical section relies on this interrupt's mask.
        unsafe { NVIC::unmask(UartRx) };
        Self { pumps: 0 }
    }
}

/// Moves bytes from the UART to the queue, and then lets `look` at the queue.
fn with_received<T>(look: impl FnOnce(&mut Deque<u8, 256>) -> T) -> T {
    interrupt::free(|section| {
        let mut queue = RECEIVED.borrow(section).borrow_mut();
        while !queue.is_full() && UART_STATE.read() & RX != 0 {
            let _ = queue.push_back(UART_DATA.read() as u8);
        }
        look(&mut queue)
    })
}

impl Hardware for Board {
    fn receive(&mut self) -> Option<u8> {
        with_received(Deque::pop_front)
    }

    fn send(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            while UART_STATE.read() & TX != 0 {}
            UART_DATA.write(byte.into());
        }
    }

    fn now(&mut self) -> u64 {
        loop {
            let (wraps, left) = (WRAPS.load(SeqCst), SYST::get_current());
            if wraps == WRAPS.load(SeqCst) && !SCB::is_pendst_pending() {
                let part = (TICKS_PER_WRAP - left) % TICKS_PER_WRAP;
                let ticks = u64::from(wraps) * u64::from(TICKS_PER_WRAP) + u64::from(part);
                return ticks * u64::from(1_000_000_000 / CLOCK_HZ);
            }
        }
    }

    fn start_pump(&mut self, duct: u16, product: u8) {
        defmt::info!("  start duct {} with product {}", duct, product);
        self.pumps |= 1 << duct;
        LAMPS.write(self.pumps);
    }

    fn stop_pump(&mut self, duct: u16) {
        defmt::info!("  stop duct {}", duct);
        self.pumps &= !(1 << duct);
        LAMPS.write(self.pumps);
    }

    fn wait(&mut self) {
        // With interrupts masked, a byte that comes after the test still ends the sleep.
        with_received(|queue| {
            if queue.is_empty() {
                cortex_m::asm::wfi();
            }
        });
    }

    fn stack_used(&mut self) -> u32 {
        unsafe extern "C" {
            static _stack_end: u32;
            static _stack_start: u32;
        }
        let (bottom, top) = ((&raw const _stack_end).addr(), (&raw const _stack_start).addr());
        // SAFETY: these words are the stack, which start-up has painted.
        let used = |&at: &usize| unsafe { (at as *const u32).read_volatile() } != STACK_PAINT_VALUE;
        (bottom..top).step_by(4).find(used).map_or(0, |lowest| (top - lowest) as u32)
    }

    fn log(&mut self, event: Event) {
        event.defmt();
    }
}

type Place = MaybeUninit<Controller<'static, Board>>;

#[entry]
fn main() -> ! {
    // `entry` turns these into exclusive references.
    static mut MEMORY: [u8; WORKSPACE] = [0; WORKSPACE];
    static mut CONTROLLER: Place = MaybeUninit::uninit();

    let controller = install(CONTROLLER, MEMORY);
    defmt::info!("ready, with {} bytes of workspace", WORKSPACE);
    loop {
        controller.turn();
    }
}

/// Never inlined, so that no copy of the controller stays on the stack.
#[inline(never)]
fn install(
    place: &'static mut Place,
    memory: &'static mut [u8],
) -> &'static mut Controller<'static, Board> {
    place.write(Controller::new(Board::start(), memory))
}

#[exception]
fn SysTick() {
    WRAPS.fetch_add(1, SeqCst);
}

#[unsafe(link_section = ".vector_table.interrupts")]
#[unsafe(no_mangle)]
static __INTERRUPTS: [extern "C" fn(); 1] = [on_uart_rx];

extern "C" fn on_uart_rx() {
    UART_CLEAR_INTERRUPT.write(RX);
    with_received(|_| ());
}

#[exception]
unsafe fn HardFault(_: &ExceptionFrame) -> ! {
    fail_safe()
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    fail_safe()
}

/// Stops the pumps, and starts again without a plan.
fn fail_safe() -> ! {
    LAMPS.write(0);
    SCB::sys_reset()
}
