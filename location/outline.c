/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "outline.h"

#include "geodesy.h"

#include <math.h>

#define SHORT_OF_THE_POLE 0.99
/* The powers of the plastic number. Their multiples fill a square evenly. */
#define STEP_NORTH 0.7548776662466927
#define STEP_EAST 0.5698402909980532

em_xy_t em_outline_place(const em_outline_t *outline, em_point_t point)
{
	return (em_xy_t){(point.lon - outline->centroid.lon) * outline->east_m,
			(point.lat - outline->centroid.lat) * EM_DEGREE_M};
}

static void add_corner(em_outline_t *outline, double north, double east)
{
	em_xy_t corner = {east * outline->east_m, north * EM_DEGREE_M};

	outline->corners[outline->count++] = corner;
	outline->low = fmin(outline->low, corner.y);
	outline->high = fmax(outline->high, corner.y);
}

static void add_bearing(em_outline_t *outline, em_point_t from,
		double bearing_deg, double metres)
{
	double most = SHORT_OF_THE_POLE * (90 - fabs(from.lat)) * EM_DEGREE_M;
	em_point_t to = em_travel(from, bearing_deg, fmin(metres, most));

	add_corner(outline, to.lat - outline->centroid.lat,
			remainder(to.lon - outline->centroid.lon, 360));
}

static void add_ellipse(
		em_outline_t *outline, double major_m, em_ellipse_t ellipse)
{
	double minor_m = ellipse.minor_m > 0 ? ellipse.minor_m : major_m;

	for(unsigned i = 0; i < EM_ARC_STEPS; i++) {
		double angle = i * (360 * EM_RADIANS_PER_DEGREE / EM_ARC_STEPS);
		double along = major_m * cos(angle);
		double across = minor_m * sin(angle);

		add_bearing(outline, outline->centroid,
				ellipse.orientation_deg
						+ atan2(across, along) / EM_RADIANS_PER_DEGREE,
				hypot(along, across));
	}
}

static void add_band(em_outline_t *outline, const em_arc_band_t *band)
{
	double step = band->opening_deg / EM_ARC_STEPS;

	for(int i = 0; i <= EM_ARC_STEPS; i++)
		add_bearing(outline, band->origin, band->start_deg + i * step,
				band->outer_m);
	for(int i = EM_ARC_STEPS; i >= 0; i--)
		add_bearing(outline, band->origin, band->start_deg + i * step,
				band->inner_m);
}

static void add_corners(em_outline_t *outline, const em_corners_t *corners)
{
	for(size_t i = 0; i < corners->count; i++)
		add_corner(outline, corners->north[i], corners->east[i]);
}

void em_outline_of(const em_shape_t *shape, em_outline_t *outline)
{
	em_shape_kind_t kind = shape->kind;

	outline->centroid = shape->centroid;
	outline->east_m =
			EM_DEGREE_M * cos(shape->centroid.lat * EM_RADIANS_PER_DEGREE);
	outline->low = INFINITY;
	outline->high = -INFINITY;
	outline->count = 0;
	if(kind == EM_SHAPE_POLYGON || kind == EM_SHAPE_PRISM)
		add_corners(outline, &shape->corners);
	else if(kind == EM_SHAPE_ARC_BAND)
		add_band(outline, &shape->band);
	else if(kind == EM_SHAPE_ELLIPSE || kind == EM_SHAPE_ELLIPSOID)
		add_ellipse(outline, shape->radius_m, shape->ellipse);
	else if(shape->radius_m > 0)
		add_ellipse(outline, shape->radius_m, (em_ellipse_t){0, 0});
	if(!outline->count)
		add_corner(outline, 0, 0);
}

/* Of p from the line between a and b. */
static double squared_gap(em_xy_t p, em_xy_t a, em_xy_t b)
{
	em_xy_t line = {b.x - a.x, b.y - a.y};
	em_xy_t gap = {p.x - a.x, p.y - a.y};
	double along = gap.x * line.x + gap.y * line.y;
	double whole = line.x * line.x + line.y * line.y;

	if(along > 0) {
		double share = along < whole ? along / whole : 1;

		gap = (em_xy_t){gap.x - share * line.x, gap.y - share * line.y};
	}
	return gap.x * gap.x + gap.y * gap.y;
}

double em_centroid_gap_m(em_xy_t a, em_xy_t b)
{
	return sqrt(squared_gap((em_xy_t){0, 0}, a, b));
}

static bool parts(em_xy_t a, em_xy_t b, em_xy_t p, em_xy_t q)
{
	double side_of_p = (b.x - a.x) * (p.y - a.y) - (b.y - a.y) * (p.x - a.x);
	double side_of_q = (b.x - a.x) * (q.y - a.y) - (b.y - a.y) * (q.x - a.x);

	return side_of_p * side_of_q < 0;
}

/* Whether the line from p to q passes the height y, and if so where. */
static bool passes(em_xy_t p, em_xy_t q, double y, double *x)
{
	if((p.y > y) == (q.y > y))
		return false;
	*x = p.x + (q.x - p.x) * (y - p.y) / (q.y - p.y);
	return true;
}

static double lesser(double a, double b)
{
	return a < b ? a : b;
}

double em_outline_gap_m(const em_outline_t *outline, em_xy_t a, em_xy_t b)
{
	em_xy_t p = outline->corners[outline->count - 1];
	double least = INFINITY;
	bool is_inside = false;

	for(size_t i = 0; i < outline->count; p = outline->corners[i++]) {
		em_xy_t q = outline->corners[i];
		double x;

		if(parts(a, b, p, q) && parts(p, q, a, b))
			return 0;
		is_inside ^= passes(p, q, a.y, &x) && x > a.x;
		least = lesser(lesser(least, squared_gap(p, a, b)),
				lesser(squared_gap(a, p, q), squared_gap(b, p, q)));
	}
	return is_inside ? 0 : sqrt(least);
}

/* Where the outline passes the height y, from west to east; an even count. */
static size_t cut_at(const em_outline_t *outline, double y, double *cuts)
{
	em_xy_t p = outline->corners[outline->count - 1];
	size_t count = 0;

	for(size_t i = 0; i < outline->count; p = outline->corners[i++]) {
		size_t at = count;
		double x;

		if(!passes(p, outline->corners[i], y, &x))
			continue;
		for(count++; at && cuts[at - 1] > x; at--)
			cuts[at] = cuts[at - 1];
		cuts[at] = x;
	}
	return count;
}

static double fraction(double number)
{
	return number - floor(number);
}

double em_outline_sample(
		const em_outline_t *outline, unsigned n, em_point_t *point)
{
	double y =
			outline->low
			+ (outline->high - outline->low) * fraction(0.5 + n * STEP_NORTH);
	double cuts[EM_COUNT(outline->corners)];
	size_t count = cut_at(outline, y, cuts);
	double width = 0;
	double rest;
	size_t i;

	if(count < 2)
		return 0;
	for(i = 0; i + 1 < count; i += 2)
		width += cuts[i + 1] - cuts[i];
	rest = width * fraction(0.5 + n * STEP_EAST);
	for(i = 0; i + 3 < count && rest > cuts[i + 1] - cuts[i]; i += 2)
		rest -= cuts[i + 1] - cuts[i];
	*point = (em_point_t){outline->centroid.lat + y / EM_DEGREE_M,
			outline->centroid.lon + (cuts[i] + rest) / outline->east_m};
	return width * cos(point->lat * EM_RADIANS_PER_DEGREE);
}
