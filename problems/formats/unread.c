/* Formats that are known and not read, each with the way out. */
#include "problems/formats/parsers.h"

#define FROM_OCTAVE "save it with: save -v7 A.mat A b"
#define FROM_PYTHON "save it with scipy.sparse.save_npz or numpy.save"
#define FROM_SHEET "save the sheet as CSV"
#define FROM_PETSC "save it with -ksp_view_mat binary -ksp_view_rhs binary::append"

static const struct {
    const char *start, *inside; /* the second is optional */
    const char *name, *advice;
} unread[] = {
    {"Octave-1-", NULL, "Octave's own binary format", FROM_OCTAVE},
    {"\x89HDF\r\n", "OCTAVE_NEW_FORMAT", "Octave's HDF5 format", FROM_OCTAVE},
    {"\x89HDF\r\n", NULL, "an HDF5 file", FROM_PYTHON "; from Octave, " FROM_OCTAVE},
    {"HDF5-based Julia", NULL, "a Julia JLD2 file", "save it with MatrixMarket.mmwrite"},
    {"PK\3\4", "xl/workbook.", "an Excel workbook", FROM_SHEET},
    {"PK\3\4", "opendocument.spreadsheet", "an OpenDocument workbook", FROM_SHEET},
    {"\xD0\xCF\x11\xE0", NULL, "an Excel 97 workbook", FROM_SHEET},
    {"\x80\2", NULL, "a Python pickle, which is never opened", FROM_PYTHON},
    {"\x80\3", NULL, "a Python pickle, which is never opened", FROM_PYTHON},
    {"\x80\4", NULL, "a Python pickle, which is never opened", FROM_PYTHON},
    {"\x80\5", NULL, "a Python pickle, which is never opened", FROM_PYTHON},
    {"PAR1", NULL, "a Parquet file", "save it with DataFrame.to_csv"},
    {"RDX", NULL, "an R workspace", "save it with Matrix::writeMM"},
    {"Mat Object:", NULL, "PETSc's ASCII view, which rounds", FROM_PETSC},
    {"Vec Object:", NULL, "PETSc's ASCII view, which rounds", FROM_PETSC},
    {"%Mat Object:", NULL, "PETSc's ASCII view for MATLAB", FROM_PETSC},
    {"%Vec Object:", NULL, "PETSc's ASCII view for MATLAB", FROM_PETSC},
    {"row 0:", NULL, "PETSc's ASCII view, which rounds", FROM_PETSC},
};

bool check_is_read(const text *bytes, error *e)
{
    for (size_t i = 0; i < COUNT(unread); i++) {
        const char *const inside = unread[i].inside;
        if (has_mark(bytes, 0, unread[i].start) &&
            (!inside || memmem(bytes->data, bytes->length, inside, strlen(inside))))
            return refuse(e, "this is %s; %s", unread[i].name, unread[i].advice);
    }
    return bytes->data[strspn(bytes->data, " \t\n")] != '<' ||
           fail(e, BAD_INPUT, "this is an HTML or XML page, not a matrix; did a download fail?");
}
