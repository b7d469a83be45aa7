/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where a row of cells.csv or access.csv leads: a PSAP, or a position. */
#include "values.h"

#include <math.h>

#define UNITS_PER_DEGREE 1e7

int em_check_position(em_loader_t *loader, em_point_t point, const char *cure)
{
	if(fabs(point.lat) <= 90 && fabs(point.lon) <= 360)
		return 0;
	if(fabs(point.lat) <= 180 && fabs(point.lon) <= 90)
		return em_load_fail(loader,
				"latitude %.10g is beyond 90 degrees, so latitude and "
				"longitude "
				"seem swapped: %s",
				point.lat, cure);
	return em_load_fail(loader,
			"longitude %.10g, latitude %.10g are not degrees, so they seem "
			"projected: convert to WGS 84 (ogr2ogr -t_srs EPSG:4326)",
			point.lon, point.lat);
}

static int load_degrees(
		em_loader_t *loader, const char *name, em_span_t value, double *degrees)
{
	if(!em_value_to_double(value, degrees))
		return em_load_fail(loader, "%s \"%.*s\" is not in decimal degrees",
				name, EM_QUOTE(value));
	return 0;
}

int em_load_lead(em_loader_t *loader, em_span_t psap, em_span_t lat,
		em_span_t lon, em_lead_t *lead)
{
	em_point_t point = {0};

	*lead = (em_lead_t){.psap = EM_NONE, .lat_e7 = EM_NO_LATITUDE};
	if(psap.len && em_load_psap_by_id(loader, psap, &lead->psap) < 0)
		return -1;
	if((!lat.len || em_value_is_missing(lat))
			&& (!lon.len || em_value_is_missing(lon)))
		return 0;
	if(load_degrees(loader, "lat", lat, &point.lat) < 0
			|| load_degrees(loader, "lon", lon, &point.lon) < 0
			|| em_check_position(loader, point, "exchange the two columns") < 0)
		return -1;
	if(point.lat == 0 && point.lon == 0) /* an export's "not known" */
		return 0;
	lead->lat_e7 = (int32_t)lround(point.lat * UNITS_PER_DEGREE);
	lead->lon_e7 =
			(int32_t)lround(remainder(point.lon, 360) * UNITS_PER_DEGREE);
	return 0;
}

bool em_lead_position(const em_lead_t *lead, em_point_t *position)
{
	if(!lead || lead->lat_e7 == EM_NO_LATITUDE)
		return false;
	position->lat = lead->lat_e7 / UNITS_PER_DEGREE;
	position->lon = lead->lon_e7 / UNITS_PER_DEGREE;
	return true;
}
