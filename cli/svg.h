/* Writes SVG to standard output. It draws its own background, so it looks the same on any page. */
#pragma once

#include <stdbool.h>

#define SVG_TEXT_SIZE 256

#define SVG_BACKGROUND "#ffffff"
#define SVG_FOREGROUND "#1f2328"
#define SVG_FAINT "#59636e"
#define SVG_GRID "#d1d9e0"
#define SVG_WAVE "#1a7f37"
#define SVG_BROKEN "#cf222e"

void svg_begin(int width, int height);
void svg_end(void);

/* The text is escaped, and cut at SVG_TEXT_SIZE. */
void svg_text(int x, int y, const char *colour, const char *text);
void svg_line(int x1, int y1, int x2, int y2, const char *colour, bool dashed);

/* A width in pixels that is enough for the text. */
int svg_text_width(const char *text);
