/* SPDX-License-Identifier: GPL-2.0-or-later */
/* psapmap import. It is written in Python, in importer/, so that only this
 * command needs GDAL, and only when it runs. */
#ifndef EM_TOOL_IMPORT_H
#define EM_TOOL_IMPORT_H

/* Becomes the importer, with the arguments that follow "import". */
_Noreturn void em_import(int argc, char **argv);

#endif
