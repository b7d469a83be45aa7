/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "orientation.h"

#define PRODUCTS 6

/* A number held exactly as a sum of parts that do not overlap, smallest first.
 */
typedef struct
{
	double parts[2 * PRODUCTS];
	size_t count;
} exact_sum_t;

/* The volatiles keep the compiler from fusing or widening a step. */
static void add(exact_sum_t *sum, double term)
{
	for(size_t i = 0; i < sum->count; i++) {
		volatile double rounded = term + sum->parts[i];
		volatile double from_part = rounded - term;
		volatile double from_term = rounded - from_part;

		sum->parts[i] = (term - from_term) + (sum->parts[i] - from_part);
		term = rounded;
	}
	sum->parts[sum->count++] = term;
}

static void add_product(exact_sum_t *sum, double x, double y)
{
	volatile double rounded = x * y;

	add(sum, fma(x, y, -rounded));
	add(sum, rounded);
}

int em_orientation_exact(em_point_t a, em_point_t b, em_point_t p)
{
	exact_sum_t determinant = {0};

	add_product(&determinant, a.lon, b.lat);
	add_product(&determinant, -a.lat, b.lon);
	add_product(&determinant, b.lon, p.lat);
	add_product(&determinant, -b.lat, p.lon);
	add_product(&determinant, p.lon, a.lat);
	add_product(&determinant, -p.lat, a.lon);
	for(size_t i = determinant.count; i-- > 0;)
		if(determinant.parts[i] != 0)
			return determinant.parts[i] > 0 ? 1 : -1;
	return 0;
}
