/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Whatever a file was saved as, to UTF-8. */
#include "loader.h"

#include <errno.h>
#include <iconv.h>
#include <unistr.h>

#define ASSUMED_CODE_PAGE "WINDOWS-1252"
#define SIGNATURE(bytes, meaning)         \
	{                                     \
		bytes, sizeof(bytes) - 1, meaning \
	}

typedef struct
{
	const char *bytes;
	size_t len;
	const char *meaning;
} signature_t;

static const signature_t byte_order_marks[] = {
		SIGNATURE("\xef\xbb\xbf", "UTF-8"),
		SIGNATURE("\xff\xfe\0\0", "UTF-32LE"),
		SIGNATURE("\0\0\xfe\xff", "UTF-32BE"),
		SIGNATURE("\xff\xfe", "UTF-16LE"),
		SIGNATURE("\xfe\xff", "UTF-16BE"),
		{0},
};

static const signature_t binary_formats[] = {
		SIGNATURE("\x1f\x8b", "a gzip file: unpack it"),
		SIGNATURE("PK\3\4", "a workbook or a ZIP archive: export or unpack it"),
		SIGNATURE("\xd0\xcf\x11\xe0", "an Excel workbook: save it as CSV"),
		SIGNATURE("SQLite format", "a GeoPackage: convert it with ogr2ogr"),
		SIGNATURE("\0\0\x27\x0a", "a shapefile: convert it with ogr2ogr"),
		{0},
};

static const char *recognise(em_span_t text, const signature_t *signature)
{
	for(; signature->bytes; signature++)
		if(text.len >= signature->len
				&& memcmp(text.s, signature->bytes, signature->len) == 0)
			return signature->meaning;
	return NULL;
}

/* NULL if the file does not say. */
static const char *marked_encoding(em_span_t text)
{
	const char *marked = recognise(text, byte_order_marks);

	if(marked || text.len < 4)
		return marked;
	if(text.s[0] && !text.s[1] && text.s[2] && !text.s[3])
		return "UTF-16LE";
	if(!text.s[0] && text.s[1] && !text.s[2] && text.s[3])
		return "UTF-16BE";
	return NULL;
}

static void point_at(em_loader_t *loader, const char *start, const char *place)
{
	loader->unit = "line";
	loader->position = 1;
	for(; start < place; start++)
		loader->position += *start == '\n';
}

static bool open_converter(const char *encoding, iconv_t *converter)
{
	*converter = iconv_open("UTF-8", encoding);
	return (intptr_t)*converter != -1;
}

static int run_converter(em_loader_t *loader, iconv_t converter,
		const char *encoding, em_array_t from, em_array_t *to)
{
	const size_t longest_character = 16;
	char *in = from.items;

	do {
		char *out;
		size_t room;
		size_t result;

		if(!em_array_reserve(to, loader->options->scratch,
				   from.bytes + longest_character))
			return em_load_out_of_memory(loader);
		out = EM_ITEMS(*to, char) + to->bytes;
		room = to->room - to->bytes;
		/* Without input, iconv() gives up a letter that it was holding back. */
		result = iconv(converter, &in, &from.bytes, &out, &room);
		if(result != (size_t)-1)
			result = iconv(converter, NULL, NULL, &out, &room);
		to->bytes = to->room - room;
		if(result != (size_t)-1)
			return 0;
		if(errno != E2BIG)
			point_at(loader, to->items, out);
	} while(errno == E2BIG);
	return em_load_fail(loader,
			"not valid %s: save the file as UTF-8, or set code_page", encoding);
}

static int convert(em_loader_t *loader, const char *encoding, em_array_t *bytes)
{
	em_array_t original = *bytes;
	iconv_t converter;
	int result;

	if(!open_converter(encoding, &converter))
		return em_load_fail(loader, "cannot convert from %s: %s", encoding,
				strerror(errno));
	*bytes = (em_array_t){0};
	result = run_converter(loader, converter, encoding, original, bytes);
	iconv_close(converter);
	em_array_free(&original, loader->options->scratch);
	return result;
}

/* Two letters of a code page may happen to be valid UTF-8, but most are not. */
static bool is_mostly_utf8(em_span_t text)
{
	ptrdiff_t balance = 0;
	ucs4_t character;

	for(size_t i = 0; i < text.len;) {
		int len = u8_mbtoucr(
				&character, (const uint8_t *)text.s + i, text.len - i);

		balance += (len > 1) - (len < 0);
		i += len > 0 ? (size_t)len : 1;
	}
	return balance >= 0;
}

/* For a file without a byte-order mark, which stops being UTF-8 at odd_byte. */
static int convert_code_page(
		em_loader_t *loader, em_array_t *bytes, const char *odd_byte)
{
	const char *code_page = *loader->terms.code_page
									? loader->terms.code_page
									: loader->options->code_page;

	if(code_page && *code_page)
		return convert(loader, code_page, bytes);
	point_at(loader, bytes->items, odd_byte);
	if(is_mostly_utf8(em_span(bytes->items, bytes->bytes)))
		return em_load_fail(loader,
				"not UTF-8, though other text in the file seems to be: save "
				"it all as UTF-8, or set code_page");
	em_load_warn(loader, "not UTF-8, so read as Windows-1252; set code_page "
						 "to confirm or to name another");
	return convert(loader, ASSUMED_CODE_PAGE, bytes);
}

static int convert_to_utf8(em_loader_t *loader, em_array_t *bytes)
{
	em_span_t text = em_span(bytes->items, bytes->bytes);
	const char *binary = recognise(text, binary_formats);
	const char *encoding = marked_encoding(text);
	const char *odd_byte;

	if(binary)
		return em_load_fail(loader, "this is %s", binary);
	if(encoding)
		return convert(loader, encoding, bytes);
	odd_byte = (const char *)u8_check((const uint8_t *)text.s, text.len);
	return odd_byte ? convert_code_page(loader, bytes, odd_byte) : 0;
}

int em_decode(em_loader_t *loader, em_array_t *bytes, em_contents_t *contents)
{
	em_span_t text;
	const char *nul;

	if(convert_to_utf8(loader, bytes) < 0)
		return -1;
	text = em_span(bytes->items, bytes->bytes);
	while(em_span_take(&text, "\xef\xbb\xbf"))
		;
	/* DOS ended a file with Ctrl-Z; some tools pad it with NULs. */
	while(text.len && (text.s[text.len - 1] == '\x1a' || !text.s[text.len - 1]))
		text.len--;
	nul = memchr(text.s, '\0', text.len);
	if(nul) {
		point_at(loader, text.s, nul);
		return em_load_fail(loader, "a NUL byte: this is not a text file");
	}
	loader->position = 0;
	*contents = (em_contents_t){(char *)text.s, text.len};
	return 0;
}

int em_check_code_page(em_loader_t *loader, const char *code_page)
{
	iconv_t converter;

	if(!code_page || !*code_page)
		return 0;
	if(!open_converter(code_page, &converter))
		return em_load_fail(loader,
				"code_page \"%s\" is not known: `iconv -l` lists the names",
				code_page);
	iconv_close(converter);
	return 0;
}
