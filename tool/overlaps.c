/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Ground that two areas of one service both claim. */
#include "progress.h"
#include "survey.h"

typedef struct
{
	const em_region_t *winner, *loser;
	em_array_t patches;
	double km2;
} overlap_t;

static void compare(em_survey_t *survey, const em_region_t *winner,
		const em_region_t *loser, em_array_t *overlaps)
{
	overlap_t overlap = {.winner = winner, .loser = loser};

	overlap.patches =
			em_patches(GEOSIntersection(winner->ground, loser->ground),
					survey->options->tolerance_m, &survey->hairlines);
	overlap.km2 = em_patches_km2(overlap.patches);
	if(overlap.patches.bytes)
		em_append(overlaps, &overlap, sizeof(overlap));
}

static int larger_first(const void *left, const void *right)
{
	double a = ((const overlap_t *)left)->km2;
	double b = ((const overlap_t *)right)->km2;

	return (a < b) - (a > b);
}

/* A city drawn on top of its county is how "the smallest wins" is used. */
static bool is_enclave(const overlap_t *overlap)
{
	return GEOSCovers(overlap->loser->ground, overlap->winner->ground) == 1
		   && GEOSCovers(overlap->winner->ground, overlap->loser->ground) == 0;
}

static json_t *add_finding(em_report_t *findings, const overlap_t *overlap)
{
	if(overlap->winner->area.psap == overlap->loser->area.psap)
		return em_report_add(findings, EM_NOTE, "overlap-same-psap");
	if(is_enclave(overlap))
		return em_report_add(findings, EM_NOTE, "overlap-enclave");
	return em_report_add(findings, EM_WARNING, "overlap");
}

static void report(em_survey_t *survey, const overlap_t *overlap)
{
	const em_area_t *winner = &overlap->winner->area;
	const em_area_t *loser = &overlap->loser->area;
	const em_patch_t *patches = overlap->patches.items;
	json_t *item = add_finding(&survey->findings, overlap);

	if(!item)
		return;
	em_json_put(item, "text",
			em_json_format("%s at %s (%s): %s wins over %s",
					em_size_words(overlap->km2).s,
					em_position_words(patches[0].inside).s,
					winner->service->urn, em_area_words(winner).s,
					em_area_words(loser).s));
	em_json_put(item, "areas",
			json_pack("[oo]", em_json_area(winner), em_json_area(loser)));
	em_patches_locate(item, winner->service, patches,
			EM_LENGTH(overlap->patches, em_patch_t), survey->with_outlines);
}

void em_find_overlaps(em_survey_t *survey)
{
	const em_atlas_t *atlas = &survey->atlas;
	em_array_t overlaps = {0};

	for(size_t i = 0; i < atlas->count; i++) {
		const em_region_t *region = &atlas->regions[i];
		em_nearby_t nearby = em_atlas_near(atlas, region->ground);

		em_progress("looking for overlaps", i, atlas->count);
		for(const em_region_t *other; (other = em_nearby_next(&nearby));)
			if(em_region_serves(other, region->area.service)
					&& em_region_outranks(region, other))
				compare(survey, region, other, &overlaps);
	}
	em_sort(&overlaps, sizeof(overlap_t), larger_first);
	for(size_t i = 0; i < EM_LENGTH(overlaps, overlap_t); i++) {
		report(survey, &EM_ITEMS(overlaps, overlap_t)[i]);
		em_patches_free(&EM_ITEMS(overlaps, overlap_t)[i].patches);
	}
	em_array_free(&overlaps, &em_sure_alloc);
}
