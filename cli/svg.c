#include "cli/svg.h"

#include <math.h>
#include <string.h>

#include "cli/output.h"
#include "lib/base/text.h"

#define CHAR_WIDTH_PX 7.3 /* of a monospace font at 12 px */

void svg_begin(int width, int height)
{
	output_line("<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' "
		    "viewBox='0 0 %d %d' font-size='12' "
		    "font-family='DejaVu Sans Mono, Menlo, Consolas, monospace'>",
		    width, height, width, height);
	output_line("<rect x='.5' y='.5' width='%d' height='%d' rx='6' fill='" SVG_BACKGROUND
		    "' stroke='" SVG_GRID "'/>",
		    width - 1, height - 1);
}

void svg_end(void)
{
	output_line("</svg>");
}

void svg_text(int x, int y, const char *colour, const char *text)
{
	static const char *const escapes[][2] = {
		{ "&", "&amp;" },        { "<", "&lt;" },         { ">", "&gt;" },
		{ "\xef\xbf\xbe", "?" }, { "\xef\xbf\xbf", "?" }, /* XML forbids these two */
	};
	const char *const end = text + strnlen(text, SVG_TEXT_SIZE);
	char escaped[6 * SVG_TEXT_SIZE] = "";

	while (text < end) {
		size_t i = 0;

		while (i < ARRAY_SIZE(escapes) &&
		       strncmp(text, escapes[i][0], strlen(escapes[i][0])) != 0)
			i++;
		if (i < ARRAY_SIZE(escapes)) {
			text_append(escaped, sizeof(escaped), "%s", escapes[i][1]);
			text += strlen(escapes[i][0]);
		} else {
			text_append(escaped, sizeof(escaped), "%c", *text++);
		}
	}
	output_line("<text x='%d' y='%d' fill='%s'>%s</text>", x, y, colour, escaped);
}

void svg_line(int x1, int y1, int x2, int y2, const char *colour, bool dashed)
{
	output_line("<path d='M%d %dL%d %d' stroke='%s'%s/>", x1, y1, x2, y2, colour,
		    dashed ? " stroke-dasharray='4 3'" : "");
}

int svg_text_width(const char *text)
{
	unsigned cells = 0;

	/* From U+3000 on, a character may take two cells. */
	for (const unsigned char *byte = (const unsigned char *)text; *byte; byte++)
		cells += *byte >= 0xe3 ? 2 : (*byte & 0xc0) != 0x80;
	return (int)ceil(cells * CHAR_WIDTH_PX);
}
