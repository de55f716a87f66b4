/* cortex-m-rt includes this file. The one interrupt vector stands in board.rs. */
