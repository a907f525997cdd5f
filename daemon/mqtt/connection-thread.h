/* The connection's thread: it connects again after each failure, with growing pauses. */
#pragma once

/* Takes a struct mailbox, and returns when that is closed. */
void *connection_thread_run(void *mailbox);
