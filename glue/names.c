/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "names.h"

#include "../../../core/hashes.h"
#include "../../../core/locking.h"

#include "../base/clock.h"
#include "counters.h"
#include "settings.h"
#include "sockets.h"

#include <sys/eventfd.h>

#define BUCKETS 1024
#define MOST_OF_A_KIND 1024 /* for the two that calls bring */
#define PASSING_LIFETIME_MS (60L * 60 * 1000)
#define MIN_TTL_S 1
#define MAX_TTL_S 300
#define MAX_RETRY_S 16
/* How long SRV records must stay away before they count as withdrawn. */
#define SRV_GRACE_MS (10L * 60 * 1000)
#define NEVER INT64_MAX

typedef struct name_entry
{
	struct name_entry *next;
	em_known_name_t known;
	bool was_answered, is_guess;
	unsigned retry_s;
	int64_t asked_at, used_at, due_at;
	int64_t srv_expected_until;
} entry_t;

static struct
{
	gen_lock_t lock; /* never held while waiting or logging */
	size_t counts[EM_NAME_KINDS];
	entry_t *buckets[BUCKETS];
} * table;

static int bell = -1;

bool em_names_init(void)
{
	if(!em_settings.dns_timeout)
		return true;
	table = shm_mallocxz(sizeof(*table));
	bell = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
	return em_setting_require(table && lock_init(&table->lock) && bell >= 0,
			"dns_timeout", "no memory or no file descriptor for the resolver");
}

bool em_names_are_on(void)
{
	return table != NULL;
}

int em_names_bell(void)
{
	return bell;
}

/* The link that leads to the name's entry, or the end of its bucket. */
static entry_t **place_of(const em_name_t *name)
{
	unsigned hash = get_hash1_raw2(name->host, (int)strlen(name->host));
	entry_t **place = &table->buckets[hash % BUCKETS];

	for(; *place; place = &(*place)->next) {
		const em_name_t *other = &(*place)->known.name;

		if(other->port == name->port && other->transport == name->transport
				&& strcmp(other->host, name->host) == 0)
			break;
	}
	return place;
}

static void drop(entry_t **place)
{
	entry_t *entry = *place;

	*place = entry->next;
	table->counts[entry->known.kind]--;
	shm_free(entry);
}

static void drop_least_used(em_name_kind_t kind)
{
	entry_t **oldest = NULL;

	for(size_t i = 0; i < BUCKETS; i++)
		for(entry_t **place = &table->buckets[i]; *place;
				place = &(*place)->next)
			if((*place)->known.kind == kind
					&& (!oldest || (*place)->used_at < (*oldest)->used_at))
				oldest = place;
	if(oldest)
		drop(oldest);
}

static void set_kind(entry_t *entry, em_name_kind_t kind)
{
	table->counts[entry->known.kind]--;
	entry->known.kind = kind;
	table->counts[kind]++;
}

static entry_t *find_or_add(const em_name_t *name, em_name_kind_t kind)
{
	entry_t *entry = *place_of(name);

	if(entry && entry->known.kind >= kind)
		return entry;
	if(kind <= EM_NAME_LEARNT && table->counts[kind] >= MOST_OF_A_KIND)
		drop_least_used(kind);
	if(!entry) {
		entry = shm_malloc(sizeof(*entry));
		if(!entry)
			return NULL;
		*entry = (entry_t){.known.name = *name, .asked_at = em_clock_ms()};
		*place_of(name) = entry;
		table->counts[entry->known.kind]++;
		eventfd_write(bell, 1);
	}
	set_kind(entry, kind);
	return entry;
}

static em_name_state_t state_of(const entry_t *entry, int64_t now)
{
	if(entry->known.addresses.count)
		return EM_NAME_RESOLVED;
	return !entry->was_answered
						   && now - entry->asked_at < em_settings.dns_timeout
				   ? EM_NAME_PENDING
				   : EM_NAME_UNRESOLVED;
}

em_name_state_t em_names_ask(const em_name_t *name, em_name_kind_t kind,
		em_destinations_t *addresses)
{
	em_name_state_t state = EM_NAME_UNRESOLVED;
	entry_t *entry;

	lock_get(&table->lock);
	entry = find_or_add(name, kind);
	if(entry) {
		entry->used_at = em_clock_ms();
		state = state_of(entry, entry->used_at);
	}
	if(addresses)
		*addresses = entry ? entry->known.addresses : (em_destinations_t){0};
	lock_release(&table->lock);
	return state;
}

void em_names_release_tables(void)
{
	int64_t now = em_clock_ms();

	lock_get(&table->lock);
	for(size_t i = 0; i < BUCKETS; i++) {
		for(entry_t *entry = table->buckets[i]; entry; entry = entry->next) {
			if(entry->known.kind == EM_NAME_OF_TABLES) {
				set_kind(entry, EM_NAME_PASSING);
				entry->used_at = now;
			}
		}
	}
	lock_release(&table->lock);
}

/* The cursor is a bucket, plus BUCKETS for each step along it. */
bool em_names_next(size_t *cursor, em_known_name_t *known)
{
	const entry_t *entry = NULL;

	lock_get(&table->lock);
	for(size_t i = *cursor % BUCKETS, depth = *cursor / BUCKETS;
			!entry && i < BUCKETS; i++, depth = 0) {
		entry = table->buckets[i];
		for(size_t step = 0; entry && step < depth; step++)
			entry = entry->next;
		*cursor = i + (depth + 1) * BUCKETS;
	}
	if(entry)
		*known = entry->known;
	lock_release(&table->lock);
	return entry != NULL;
}

void em_names_restore(const em_known_name_t *known)
{
	entry_t *entry;

	lock_get(&table->lock);
	entry = known->kind <= EM_NAME_LEARNT
					? find_or_add(&known->name, known->kind)
					: *place_of(&known->name);
	if(entry && !entry->known.addresses.count) {
		entry->known.addresses = known->addresses;
		entry->used_at = em_clock_ms();
	}
	lock_release(&table->lock);
}

static bool has_lapsed(const entry_t *entry, int64_t now)
{
	return entry->known.kind == EM_NAME_PASSING
		   && now - entry->used_at > PASSING_LIFETIME_MS;
}

size_t em_names_take_due(em_name_t *names, size_t most, bool only_new)
{
	static size_t bucket; /* goes round, so that no name is starved */
	int64_t now = em_clock_ms();
	size_t count = 0;

	lock_get(&table->lock);
	for(size_t i = 0; i < BUCKETS && count < most; i++) {
		entry_t **place = &table->buckets[bucket++ % BUCKETS];

		while(*place && count < most) {
			entry_t *entry = *place;

			if(has_lapsed(entry, now)) {
				drop(place);
				continue;
			}
			if(entry->due_at <= now
					&& (!only_new || state_of(entry, now) == EM_NAME_PENDING)) {
				entry->due_at = NEVER;
				names[count++] = entry->known.name;
			}
			place = &entry->next;
		}
	}
	lock_release(&table->lock);
	return count;
}

static bool are_usable(const em_destinations_t *addresses)
{
	for(size_t i = 0; i < addresses->count; i++)
		if(em_can_send_to(&addresses->items[i]))
			return true;
	return false;
}

/* What the DNS could not tell this time stays as it was. Returns whether the
 * answer was whole. One NXDOMAIN for the SRV name leads to the domain's own
 * host, and one failed query leaves only the other IP version. */
static bool take_answer(entry_t *entry, const em_dns_answer_t *answer)
{
	em_destinations_t *kept = &entry->known.addresses;
	em_destinations_t old = *kept;
	int64_t now = em_clock_ms();

	if((answer->is_guess && old.count && !entry->is_guess)
			|| (!answer->is_from_srv && now < entry->srv_expected_until)
			|| (are_usable(&old) && !are_usable(&answer->addresses))) {
		em_destinations_back_up(kept, &answer->addresses);
		return false;
	}
	*kept = answer->addresses;
	entry->is_guess = answer->is_guess;
	if(answer->is_from_srv)
		entry->srv_expected_until = now + 1000L * MAX_TTL_S + SRV_GRACE_MS;
	if(answer->lacks_hosts)
		em_destinations_back_up(kept, &old);
	return !answer->lacks_hosts && !answer->is_guess;
}

static unsigned seconds_until_due(entry_t *entry, unsigned ttl_s)
{
	if(entry->known.is_failing) {
		if(entry->retry_s < MAX_RETRY_S)
			entry->retry_s = entry->retry_s ? 2 * entry->retry_s : 1;
		return entry->retry_s;
	}
	entry->retry_s = 0;
	if(ttl_s < MIN_TTL_S)
		return MIN_TTL_S;
	return ttl_s < MAX_TTL_S ? ttl_s : MAX_TTL_S;
}

static bool differ(const em_destinations_t *a, const em_destinations_t *b)
{
	size_t shared = 0;

	for(size_t i = 0; i < a->count; i++)
		for(size_t j = 0; j < b->count; j++)
			shared += em_destination_equal(&a->items[i], &b->items[j])
					  && a->items[i].priority == b->items[j].priority;
	return shared != a->count || shared != b->count;
}

static void report(const em_known_name_t *before, const em_known_name_t *now)
{
	const char *host = now->name.host;

	if(now->is_failing)
		em_count(EM_COUNT_DNS_ERRORS);
	if(now->kind == EM_NAME_PASSING)
		return;
	if(now->is_failing && !before->is_failing)
		LM_WARN("the DNS gives no full answer for %s: %s\n", host,
				now->addresses.count ? "its last addresses stay in use"
									 : "calls skip it");
	else if(before->is_failing && !now->is_failing)
		LM_NOTICE("the DNS answers for %s again\n", host);
	if(differ(&before->addresses, &now->addresses) && !now->name.is_web
			&& !are_usable(&now->addresses))
		LM_WARN("this node has no socket for any address of %s\n", host);
}

bool em_names_answer(const em_name_t *name, const em_dns_answer_t *answer)
{
	em_known_name_t before;
	em_known_name_t after;
	entry_t *entry;

	lock_get(&table->lock);
	entry = *place_of(name);
	if(entry) {
		before = entry->known;
		entry->was_answered = true;
		entry->known.is_failing =
				!answer->addresses.count || !take_answer(entry, answer);
		entry->due_at =
				em_clock_ms() + 1000L * seconds_until_due(entry, answer->ttl_s);
		after = entry->known;
	}
	lock_release(&table->lock);
	if(!entry)
		return false;
	report(&before, &after);
	return differ(&before.addresses, &after.addresses);
}
