/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "geodesy.h"

#include <math.h>

/* A ring that fills less of its bounding box than this has no usable area. */
#define LEAST_FILL 1e-6

static double radians(double degrees)
{
	return degrees * EM_RADIANS_PER_DEGREE;
}

static double wrap(double lon)
{
	return fabs(lon) <= 180 ? lon : remainder(lon, 360);
}

double em_great_circle_m(em_point_t a, em_point_t b)
{
	double north = sin(radians(b.lat - a.lat) / 2);
	double east = sin(radians(b.lon - a.lon) / 2);
	double haversine =
			north * north
			+ cos(radians(a.lat)) * cos(radians(b.lat)) * east * east;

	return 2 * EM_EARTH_RADIUS_M * asin(sqrt(fmin(haversine, 1)));
}

em_point_t em_travel(em_point_t from, double bearing_deg, double metres)
{
	double arc = metres / EM_EARTH_RADIUS_M;
	double bearing = radians(bearing_deg);
	double lat = radians(from.lat);
	double sin_lat = sin(lat) * cos(arc) + cos(lat) * sin(arc) * cos(bearing);
	double east = atan2(
			sin(bearing) * sin(arc) * cos(lat), cos(arc) - sin(lat) * sin_lat);

	return (em_point_t){
			asin(fmax(-1, fmin(sin_lat, 1))) / EM_RADIANS_PER_DEGREE,
			wrap(from.lon + east / EM_RADIANS_PER_DEGREE)};
}

/* RFC 7459 5.1.1.1 */
void em_enclose_arc_band(const em_arc_band_t *band, em_shape_t *shape)
{
	double half = radians(band->opening_deg) / 2;
	double inner = band->inner_m;
	double outer = band->outer_m;
	double narrowing = half > 0 ? sin(half) / half : 1;
	double distance = 2 * narrowing
					  * (outer * outer + outer * inner + inner * inner)
					  / (3 * (outer + inner));

	shape->band = *band;
	shape->centroid = em_travel(
			band->origin, band->start_deg + band->opening_deg / 2, distance);
	/* The farthest point is a corner. */
	shape->radius_m =
			fmax(hypot(outer * cos(half) - distance, outer * sin(half)),
					hypot(inner * cos(half) - distance, inner * sin(half)));
}

/* Sums over a ring, in degrees from its first point. */
typedef struct
{
	em_point_t low;
	em_point_t high;
	em_point_t moment;
	double twice_area;
} ring_sums_t;

static ring_sums_t sum_ring(const em_point_t *ring, size_t count)
{
	ring_sums_t sums = {{0, 0}, {0, 0}, {0, 0}, 0};
	em_point_t from = {0, 0};

	for(size_t i = 1; i <= count; i++) {
		em_point_t to = {ring[i % count].lat - ring[0].lat,
				from.lon + wrap(ring[i % count].lon - ring[i - 1].lon)};
		double cross = from.lon * to.lat - to.lon * from.lat;

		sums.twice_area += cross;
		sums.moment.lat += (from.lat + to.lat) * cross;
		sums.moment.lon += (from.lon + to.lon) * cross;
		sums.low = (em_point_t){
				fmin(sums.low.lat, to.lat), fmin(sums.low.lon, to.lon)};
		sums.high = (em_point_t){
				fmax(sums.high.lat, to.lat), fmax(sums.high.lon, to.lon)};
		from = to;
	}
	return sums;
}

/* The middle of the bounding box stands in where the area is nil, or cancels
 * out because the ring crosses itself. */
static em_point_t centre_of(const ring_sums_t *sums)
{
	em_point_t low = sums->low;
	em_point_t high = sums->high;
	double box = (high.lat - low.lat) * (high.lon - low.lon);

	if(fabs(sums->twice_area) > box * LEAST_FILL) {
		em_point_t centre = {sums->moment.lat / (3 * sums->twice_area),
				sums->moment.lon / (3 * sums->twice_area)};

		if(centre.lat >= low.lat && centre.lat <= high.lat
				&& centre.lon >= low.lon && centre.lon <= high.lon)
			return centre;
	}
	return (em_point_t){(low.lat + high.lat) / 2, (low.lon + high.lon) / 2};
}

/* Twice the area that the ring gains or loses without this corner. */
static double weight_of(const em_point_t *ring, size_t count, size_t corner)
{
	em_point_t a = ring[(corner + count - 1) % count];
	em_point_t b = ring[corner];
	em_point_t c = ring[(corner + 1) % count];

	return fabs((a.lon - b.lon) * (c.lat - b.lat)
				- (a.lat - b.lat) * (c.lon - b.lon));
}

static void drop_least_corner(em_point_t *ring, size_t count)
{
	double least_weight = INFINITY;
	size_t least = 0;

	for(size_t i = 0; i < count; i++) {
		double weight = weight_of(ring, count, i);

		if(weight < least_weight) {
			least_weight = weight;
			least = i;
		}
	}
	memmove(ring + least, ring + least + 1,
			(count - least - 1) * sizeof(*ring));
}

static void keep_corners(
		const em_point_t *ring, size_t count, em_shape_t *shape)
{
	em_point_t kept[EM_KEPT_CORNERS + 1];
	uint32_t used = 0;

	for(size_t i = 0; i < count; i++) {
		kept[used++] = (em_point_t){ring[i].lat - shape->centroid.lat,
				wrap(ring[i].lon - shape->centroid.lon)};
		if(used > EM_KEPT_CORNERS)
			drop_least_corner(kept, used--);
	}
	shape->corners.count = used;
	for(size_t i = 0; i < used; i++) {
		shape->corners.north[i] = (float)kept[i].lat;
		shape->corners.east[i] = (float)kept[i].lon;
	}
}

bool em_enclose_ring(const em_point_t *ring, size_t count, em_shape_t *shape)
{
	ring_sums_t sums = sum_ring(ring, count);
	em_point_t centre = centre_of(&sums);

	if(!count || sums.high.lon - sums.low.lon >= 180)
		return false;
	shape->centroid.lat = fmax(-90, fmin(ring[0].lat + centre.lat, 90));
	shape->centroid.lon = wrap(ring[0].lon + centre.lon);
	shape->radius_m = 0;
	for(size_t i = 0; i < count; i++)
		shape->radius_m = fmax(
				shape->radius_m, em_great_circle_m(shape->centroid, ring[i]));
	keep_corners(ring, count, shape);
	return true;
}
