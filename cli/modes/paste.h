/* Undoes what forums, mail and editors do to text. */
#pragma once

/* Works in place and keeps the count of lines. The only white space left is '\n' and single ' '. */
void paste_clean(char *text);
