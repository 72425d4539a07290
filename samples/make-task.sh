#!/usr/bin/env bash
# Makes task.tsv, a synthetic run of two regions at a TR of 2 s, and task_events.tsv. The slower the answer, the more "motor" responds.
set -euo pipefail
awk -v OFS='\t' '
function noise() { return sqrt(-2 * log(1 - rand())) * cos(6.2832 * rand()) }
function response(t) { return t > 0 ? (t ^ 5 / 120 - t ^ 15 / 7.846e12) * exp(-t) / 0.175 : 0 }
BEGIN {
    srand(1)
    print "onset", "duration", "trial_type", "response_time" > "task_events.tsv"
    for (k = 0; k < 40; k++) {
        onset[k] = sprintf("%.1f", 10 + 11 * k + 5 * rand())
        time[k] = sprintf("%.2f", 0.4 + rand())
        print onset[k], 0, (k % 2 ? "left" : "right"), time[k] > "task_events.tsv"
    }
    print "motor", "visual" > "task.tsv"
    for (t = 0; t < 480; t += 2) {
        motor = visual = 0
        for (k = 0; k < 40; k++) if (t - onset[k] < 32) {
            motor += 2 * time[k] * response(t - onset[k])
            visual += 2 * response(t - onset[k])
        }
        print 1000 + 10 * motor + 3 * noise(), 1000 + 10 * visual + 3 * noise() > "task.tsv"
    }
}'
