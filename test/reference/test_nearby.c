/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Callers off the coasts and borders of the French departments, held against
 * GEOS. That works on an azimuthal equidistant map about each caller, and
 * shares no geometry with the module. */
#include "../../location/pidf.h"
#include "../unit/support/geos_map.h"
#include "../unit/support/tables_test.h"

#include <jansson.h>
#include <limits.h>
#include <math.h>
#include <unistd.h>

#define MAP "fr-departements.geojson"
#define CALLERS 2000 /* of each kind of shape */
#define STEPS 360
#define DEGREE (M_PI / 180)
#define EARTH_M 6371008.8
#define LIMIT_M 2000
#define MAX_AREAS 128
#define NONE SIZE_MAX

typedef struct
{
	em_point_t at;
	char xml[2048];
	GEOSGeometry *ground; /* in metres from there */
} caller_t;

/* What GEOS says of each area. */
typedef struct
{
	double share[MAX_AREAS], gap_m[MAX_AREAS];
	size_t best, overlapped;
} verdict_t;

typedef struct
{
	size_t overlapping, contested, near, far, differing;
	double worst_share, worst_m;
} score_t;

static int project(double *x, double *y, void *centre)
{
	const em_point_t *at = centre;
	double lat = *y * DEGREE;
	double lon = (*x - at->lon) * DEGREE;
	double sine = sin(at->lat * DEGREE);
	double cosine = cos(at->lat * DEGREE);
	double east = cos(lat) * sin(lon);
	double north = cosine * sin(lat) - sine * cos(lat) * cos(lon);
	double chord = hypot(east, north);
	double arc = atan2(chord, sine * sin(lat) + cosine * cos(lat) * cos(lon));

	*x = chord > 0 ? EARTH_M * arc * east / chord : 0;
	*y = chord > 0 ? EARTH_M * arc * north / chord : 0;
	return 1;
}

static GEOSGeometry *polygon_of(double (*corners)[2], unsigned count)
{
	memcpy(corners[count], corners[0], sizeof(corners[0]));
	return GEOSGeom_createPolygon(
			GEOSGeom_createLinearRing(
					GEOSCoordSeq_copyFromBuffer(corners[0], count + 1, 0, 0)),
			NULL, 0);
}

static void make_point(caller_t *c, double size, em_dice_t *dice)
{
	(void)size, (void)dice;
	snprintf(c->xml, sizeof(c->xml), "<Point>%.9f %.9f</Point>", c->at.lat,
			c->at.lon);
	c->ground = GEOSGeom_createPointFromXY(0, 0);
}

static void make_circle(caller_t *c, double size, em_dice_t *dice)
{
	GEOSGeometry *centre = GEOSGeom_createPointFromXY(0, 0);

	(void)dice;
	snprintf(c->xml, sizeof(c->xml),
			"<Circle>%.9f %.9f<radius>%f</radius></Circle>", c->at.lat,
			c->at.lon, size);
	c->ground = GEOSBuffer(centre, size, STEPS / 4);
	GEOSGeom_destroy(centre);
}

static void make_ellipse(caller_t *c, double size, em_dice_t *dice)
{
	double minor = size * em_dice_between(dice, 0.02, 1);
	double turn = em_dice_between(dice, 0, M_PI);
	double corners[STEPS + 1][2];

	snprintf(c->xml, sizeof(c->xml),
			"<Ellipse>%.9f %.9f<semiMajorAxis>%f</semiMajorAxis>"
			"<semiMinorAxis>%f</semiMinorAxis><orientation>%f</orientation>"
			"</Ellipse>",
			c->at.lat, c->at.lon, size, minor, turn / DEGREE);
	for(int i = 0; i < STEPS; i++) {
		double along = size * cos(2 * M_PI * i / STEPS);
		double across = minor * sin(2 * M_PI * i / STEPS);

		corners[i][0] = along * sin(turn) + across * cos(turn);
		corners[i][1] = along * cos(turn) - across * sin(turn);
	}
	c->ground = polygon_of(corners, STEPS);
}

static void make_band(caller_t *c, double size, em_dice_t *dice)
{
	double inner = size * em_dice_between(dice, 0.1, 0.95);
	double start = em_dice_between(dice, 0, 360);
	double opening = em_dice_between(dice, 20, 340);
	double corners[2 * STEPS + 1][2];

	snprintf(c->xml, sizeof(c->xml),
			"<ArcBand>%.9f %.9f<innerRadius>%f</innerRadius><outerRadius>%f"
			"</outerRadius><startAngle>%f</startAngle><openingAngle>%f"
			"</openingAngle></ArcBand>",
			c->at.lat, c->at.lon, inner, size, start, opening);
	for(int i = 0; i < 2 * STEPS; i++) {
		int step = i < STEPS ? i : 2 * STEPS - 1 - i;
		double bearing = (start + opening * step / (STEPS - 1)) * DEGREE;

		corners[i][0] = (i < STEPS ? size : inner) * sin(bearing);
		corners[i][1] = (i < STEPS ? size : inner) * cos(bearing);
	}
	c->ground = polygon_of(corners, 2 * STEPS);
}

/* A star of 3 to 15 corners. */
static void make_polygon(caller_t *c, double size, em_dice_t *dice)
{
	unsigned count = 3 + (unsigned)em_dice_below(dice, 13);
	em_buf_t xml = em_buf_fixed(c->xml, sizeof(c->xml));
	double corners[16][2];

	em_buf_add_z(&xml, "<Polygon>");
	for(unsigned i = 0; i < count; i++) {
		double reach = size * em_dice_between(dice, 0.2, 1) / EARTH_M / DEGREE;

		corners[i][0] = c->at.lon + reach * sin(2 * M_PI * i / count);
		corners[i][1] = c->at.lat + reach * cos(2 * M_PI * i / count);
		em_buf_printf(
				&xml, "<pos>%.9f %.9f</pos>", corners[i][1], corners[i][0]);
		project(&corners[i][0], &corners[i][1], &c->at);
	}
	em_buf_add_z(&xml, "</Polygon>");
	c->ground = polygon_of(corners, count);
}

static void measure(const GEOSGeometry *feature, caller_t *caller,
		double *share, double *gap_m)
{
	GEOSGeometry *flat = GEOSGeom_transformXY(feature, project, &caller->at);
	GEOSGeometry *common = GEOSIntersection(flat, caller->ground);
	double whole = 0;

	assert_non_null(common);
	GEOSDistance(flat, caller->ground, gap_m);
	GEOSArea(caller->ground, &whole);
	GEOSArea(common, share);
	*share = whole > 0 ? *share / whole : 0;
	GEOSGeom_destroy(common);
	GEOSGeom_destroy(flat);
}

static bool is_in_reach(const GEOSGeometry *feature, em_point_t at)
{
	double west, south, east, north;

	GEOSGeom_getExtent(feature, &west, &south, &east, &north);
	return at.lon > west - 0.6 && at.lon < east + 0.6 && at.lat > south - 0.4
		   && at.lat < north + 0.4;
}

static verdict_t ask_geos(const em_geos_map_t *map, caller_t *caller)
{
	verdict_t v = {.best = NONE};

	for(size_t i = 0; i < map->count; i++) {
		const GEOSGeometry *feature = GEOSGetGeometryN(map->features, (int)i);

		v.gap_m[i] = INFINITY;
		if(is_in_reach(feature, caller->at))
			measure(feature, caller, &v.share[i], &v.gap_m[i]);
		v.overlapped += v.share[i] > 0;
		if(v.gap_m[i] <= LIMIT_M
				&& (v.best == NONE || v.share[i] > v.share[v.best]
						|| v.gap_m[i] < v.gap_m[v.best]))
			v.best = i;
	}
	return v;
}

/* False if the shape's centroid is in an area. */
static bool ask_module(
		const em_tables_t *tables, const caller_t *caller, size_t *area)
{
	em_whereabouts_t where = {.consent = EM_CONSENT_YES};
	em_policy_t policy = em_policy_default();
	em_service_t sos = em_sos("");
	char document[sizeof(caller->xml) + 32];
	em_decision_t decision;
	em_error_t error;

	snprintf(document, sizeof(document), "<geopriv>%s</geopriv>", caller->xml);
	assert_int_equal(
			em_pidf_parse(em_span_z(document), &where.location, &error), 0);
	if(em_area_at(tables, where.location.shape.centroid, &sos, 0, area))
		return false;
	em_decide(tables, &policy, &sos, &where, 0, &decision);
	*area = NONE;
	for(size_t i = 0; i < em_tables_counts(tables).areas; i++)
		if(em_tables_area(tables, i).psap == decision.psap)
			*area = i;
	return true;
}

static double gap_of(const verdict_t *v, size_t area)
{
	return area == NONE ? LIMIT_M : v->gap_m[area];
}

/* Two areas whose nearest point is a corner that they share are both right. */
static void add_to_score(score_t *score, const verdict_t *v, size_t chosen)
{
	double lost_m = fabs(gap_of(v, chosen) - gap_of(v, v->best));
	double lost_share = (v->overlapped ? v->share[v->best] : 0)
						- (chosen == NONE ? 0 : v->share[chosen]);

	score->overlapping += v->overlapped > 0;
	score->contested += v->overlapped > 1;
	score->near += !v->overlapped && v->best != NONE;
	score->far += v->best == NONE;
	score->differing += lost_m > 0.001 || lost_share > 0;
	score->worst_m = fmax(score->worst_m, lost_m);
	score->worst_share = fmax(score->worst_share, lost_share);
}

/* Up to about 5 km from a random vertex. */
static em_point_t near_a_border(const em_tables_t *tables, em_dice_t *dice)
{
	size_t area = em_dice_below(dice, em_tables_counts(tables).areas);
	em_ring_t ring = em_area_ring(tables, area,
			em_dice_below(dice, em_tables_area(tables, area).polygons), 0);
	em_point_t at = ring.vertices[em_dice_below(dice, ring.count)];

	at.lat += em_dice_between(dice, -0.04, 0.04);
	at.lon += em_dice_between(dice, -0.05, 0.05);
	return at;
}

static score_t compare(const em_tables_t *tables, const em_geos_map_t *map,
		void (*make)(caller_t *, double, em_dice_t *))
{
	em_dice_t dice = em_dice(1);
	score_t score = {0};

	while(score.overlapping + score.near + score.far < CALLERS) {
		caller_t caller = {.at = near_a_border(tables, &dice)};
		size_t chosen;

		make(&caller, 30 * pow(1000, em_dice_between(&dice, 0, 1)), &dice);
		if(ask_module(tables, &caller, &chosen)) {
			verdict_t verdict = ask_geos(map, &caller);

			add_to_score(&score, &verdict, chosen);
		}
		GEOSGeom_destroy(caller.ground);
	}
	return score;
}

static const em_tables_t *load(em_data_dir_t *dir)
{
	FILE *psaps = em_data_dir_create(dir, "psaps.csv");
	char from[PATH_MAX];
	char to[PATH_MAX];
	json_t *map;
	json_t *feature;
	size_t i;

	snprintf(from, sizeof(from), "%s/" MAP, getenv("REFERENCE_DATA"));
	snprintf(to, sizeof(to), "%s/" MAP, dir->path);
	assert_int_equal(symlink(from, to), 0);
	map = json_load_file(from, 0, NULL);
	fputs("id,uri\n", psaps);
	json_array_foreach(json_object_get(map, "features"), i, feature)
			fprintf(psaps, "%s,sip:%zu@example.org\n",
					json_string_value(json_object_get(
							json_object_get(feature, "properties"), "code")),
					i);
	fclose(psaps);
	json_decref(map);
	dir->options.id_property = "code";
	assert_non_null(em_data_dir_load(dir));
	return dir->tables;
}

static void callers_outside_france_go_where_geos_says(void **state)
{
	static const struct
	{
		const char *name;
		void (*make)(caller_t *, double, em_dice_t *);
	} kinds[] = {{"Point", make_point}, {"Circle", make_circle},
			{"Ellipse", make_ellipse}, {"ArcBand", make_band},
			{"Polygon", make_polygon}};
	const em_tables_t *tables = load(*state);
	em_geos_map_t map = em_geos_map_open(getenv("REFERENCE_DATA"), MAP);

	assert_int_equal(map.count, em_tables_counts(tables).areas);
	assert_true(map.count <= MAX_AREAS);
	for(size_t i = 0; i < EM_COUNT(kinds); i++) {
		score_t s = compare(tables, &map, kinds[i].make);

		print_message("%s: %zu overlap (%zu several), %zu near, %zu far; %zu "
					  "differ, by up to %.3f%% of the shape or %.2f m\n",
				kinds[i].name, s.overlapping, s.contested, s.near, s.far,
				s.differing, 100 * s.worst_share, s.worst_m);
		assert_true(s.near > CALLERS / 10 && s.far > CALLERS / 20);
		assert_true(s.differing <= CALLERS / 200);
		assert_true(s.worst_share < 0.002 && s.worst_m < 20);
	}
	em_geos_map_close(&map);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			TABLES_TEST(callers_outside_france_go_where_geos_says),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
