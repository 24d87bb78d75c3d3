/* Numbers as binary files store them, and the matrices that they make. */
#ifndef PROBLEMS_ARRAYS_H
#define PROBLEMS_ARRAYS_H

#include "problems/triplets.h"

/* Bytes that are still to be read. */
typedef struct {
    const unsigned char *at;
    size_t left;
    bool is_big_endian;
} cursor;

typedef struct {
    char kind; /* 'i', 'u', 'f', or 'q' for IEEE's quadruple precision */
    int size;
} number_type;

/* Without bytes, it is absent. */
typedef struct {
    const unsigned char *bytes;
    int64_t count;
    number_type type;
    bool is_big_endian;
    int64_t stride; /* in bytes */
} array;

/* The takes return false, and take nothing, if the bytes are not there. */
bool take_bytes(cursor *c, uint64_t count, cursor *part);
bool take_array(cursor *c, number_type type, int64_t count, array *a);
bool take_integer(cursor *c, number_type type, int64_t *value);

double array_at(const array *a, int64_t k);
/* -1 unless the entry is a whole number from 0 to 2^53. */
int64_t index_at(const array *a, int64_t k);
/* -1 if either is negative, or if it overflows. */
int64_t checked_product(int64_t a, int64_t b);

typedef struct {
    array real, imaginary;
} values;

/* From pairs of numbers. */
values interleaved(array pairs);
bool reserve_for(pool *memory, const values *v, int64_t capacity, triplets *t, error *e);
/* Checks the place. */
bool add_value(const values *v, int64_t k, int64_t row, int64_t column, triplets *t, error *e);

/* These fill a *t that has its shape. */
bool take_dense(pool *memory, const values *v, bool by_rows, triplets *t, error *e);
/* Compressed rows or columns, from 0. */
bool take_compressed(pool *memory, const array *start, const array *index, const values *v,
                     bool by_rows, triplets *t, error *e);

#endif
