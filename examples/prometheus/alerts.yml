# SPDX-License-Identifier: GPL-2.0-or-later
#
# Alert rules for emergency_ims; doc/operations.md explains them. List this file
# under rule_files in prometheus.yml. One call is enough for most of them, so
# raise the thresholds on a busy node. Nodes that are meant to have different
# tables belong in different jobs.

groups:
  - name: emergency_ims_calls
    rules:
      - alert: EmergencyCallUnanswered
        expr: increase(kamailio_emergency_ims_unanswered[10m]) > 0
        labels:
          severity: critical
        annotations:
          summary: >-
            A caller through {{ $labels.instance }} reached nobody.

      - alert: EmergencyCallsAbandoned
        expr: |
          increase(kamailio_emergency_ims_abandoned[10m])
          + increase(kamailio_emergency_ims_pcscf_abandoned[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: >-
            Callers through {{ $labels.instance }} give up before an answer.

      - alert: EmergencySlowToRing
        expr: |
          increase(kamailio_emergency_ims_time_to_ring_seconds_bucket{le="3.5"}[10m])
          < ignoring (le)
          0.95 * increase(kamailio_emergency_ims_time_to_ring_seconds_count[10m])
        labels:
          severity: warning
        annotations:
          summary: >-
            Over 5% of the calls through {{ $labels.instance }} took more than 3.5 s to ring.

      - alert: EmergencyFailovers
        expr: |
          increase(kamailio_emergency_ims_failovers[10m])
          + increase(kamailio_emergency_ims_pcscf_failovers[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: >-
            A PSAP, LRF, EATF or E-CSCF behind {{ $labels.instance }} fails calls.

      - alert: EmergencyLocationNotInTables
        expr: |
          increase(kamailio_emergency_ims_source_default[10m])
          - increase(kamailio_emergency_ims_no_location[10m]) > 0.5
        labels:
          severity: warning
        annotations:
          summary: >-
            Callers say where they are, and the tables of {{ $labels.instance }} have no answer.

      - alert: EmergencyLocationUnused
        expr: increase(kamailio_emergency_ims_location_unused[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: >-
            The settings of {{ $labels.instance }} rule out a location that callers send.

      - alert: EmergencyRequestsDamaged
        expr: increase(kamailio_emergency_ims_repairs[10m]) > 0
        labels:
          severity: info
        annotations:
          summary: >-
            {{ $labels.instance }} had to mend emergency requests.

  - name: emergency_ims_next_hops
    rules:
      - alert: EmergencyGatewayDown
        expr: kamailio_emergency_ims_psap_state{state="down"} == 1
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: >-
            {{ $labels.gateway }} of {{ $labels.psap }} does not answer the probes of {{ $labels.instance }}.

      - alert: EmergencyPsapDown
        expr: |
          count without (gateway, state) (kamailio_emergency_ims_psap_state{state="down"})
          unless
          count without (gateway, state) (kamailio_emergency_ims_psap_state{state="up"})
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: >-
            {{ $labels.instance }} has no gateway left for {{ $labels.psap }}.

      - alert: EmergencyLookupsFail
        expr: increase(kamailio_emergency_ims_lookup_errors[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: >-
            The LRF, LoST or HELD server of {{ $labels.instance }} is failing.

      - alert: EmergencyDnsFails
        expr: increase(kamailio_emergency_ims_dns_errors[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: >-
            Next hops of {{ $labels.instance }} run on old addresses; see emergency_ims.names.

  - name: emergency_ims_lrf
    rules:
      - alert: EmergencyKeysExhausted
        expr: increase(kamailio_emergency_ims_lrf_keys_exhausted[10m]) > 0
        labels:
          severity: critical
        annotations:
          summary: >-
            {{ $labels.instance }} had no key for a call; see emergency_ims.keys.

      # An alarm has three causes, and the other two have metrics of their own.
      - alert: EmergencyKeySharesOverlap
        expr: |
          increase(kamailio_emergency_ims_alarms[10m]) > 0
          unless on (job, instance)
          increase(kamailio_emergency_ims_lrf_keys_exhausted[15m]) > 0
          unless on (job, instance)
          max_over_time(kamailio_emergency_ims_tables_info{origin=~"saved|none"}[15m])
        labels:
          severity: critical
        annotations:
          summary: >-
            {{ $labels.instance }} and another LRF may give one key to two calls; see the alarm in its log.

      - alert: EmergencySubscriptionsFail
        expr: increase(kamailio_emergency_ims_lrf_subscription_errors[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: >-
            {{ $labels.instance }} may not learn when calls end; see emergency_ims.subscriptions.

  - name: emergency_ims_node
    rules:
      - alert: EmergencyNodeDown
        expr: |
          up == 0 and on (job, instance)
          max_over_time(kamailio_emergency_ims_tables_info[1d])
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: >-
            {{ $labels.instance }} does not answer Prometheus.

      - alert: EmergencyTablesNotLoaded
        expr: kamailio_emergency_ims_tables_info{origin=~"saved|none"}
        labels:
          severity: critical
        annotations:
          summary: >-
            {{ $labels.instance }} could not load its tables. Mend them and reload.

      - alert: EmergencyReloadRefused
        expr: increase(kamailio_emergency_ims_reload_errors[1h]) > 0
        labels:
          severity: warning
        annotations:
          summary: >-
            {{ $labels.instance }} refused a reload, and kept its old tables.

      - alert: EmergencyTablesDiffer
        expr: count by (job) (count by (job, digest) (kamailio_emergency_ims_tables_info)) > 1
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: >-
            The nodes of {{ $labels.job }} do not all have the same tables.

      - alert: EmergencyOutOfMemory
        expr: increase(kamailio_emergency_ims_memory_errors[10m]) > 0
        labels:
          severity: critical
        annotations:
          summary: >-
            {{ $labels.instance }} is short of shared memory. Raise Kamailio's -m.

      - alert: EmergencyStorm
        expr: increase(kamailio_emergency_ims_shed[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: >-
            {{ $labels.instance }} is overloaded, and sheds ordinary requests.

      - alert: EmergencyQueueOverflow
        expr: increase(kamailio_emergency_ims_overflows[10m]) > 0
        labels:
          severity: critical
        annotations:
          summary: >-
            {{ $labels.instance }} drops datagrams, emergency calls among them.

      - alert: EmergencySourceOverShare
        expr: increase(kamailio_emergency_ims_over_share[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: >-
            A source floods {{ $labels.instance }}, or -m is too small for it.

      - alert: EmergencyLogDropped
        expr: increase(kamailio_emergency_ims_log_dropped[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: >-
            {{ $labels.instance }} is losing audit lines.
