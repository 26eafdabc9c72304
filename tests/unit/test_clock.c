/* The scheduler's arithmetic, apart from any process. */
#include "tests/unit/support.h"

static int64_t count(struct work *work, int64_t amount, int64_t room)
{
    return work_count(work, (struct tree_look){.work = amount}, room);
}

START_TEST(free_work_is_not_saved_up)
{
    struct work work = {0};
    for (int i = 0; i < 100; i++) {
        work_renew(&work);
        ck_assert_int_eq(count(&work, MILLISECOND, HOUR), 0);
    }
    work_renew(&work);
    ck_assert_int_eq(count(&work, 30 * MILLISECOND, HOUR), 20 * MILLISECOND);
}
END_TEST

START_TEST(work_stops_at_a_deadline_and_the_rest_is_owed)
{
    struct work work = {0};
    ck_assert_int_eq(count(&work, 30 * MILLISECOND, 5 * MILLISECOND), 5 * MILLISECOND);
    ck_assert_int_eq(work_count(&work, (struct tree_look){.is_asleep = true}, HOUR),
                     25 * MILLISECOND);
    ck_assert_int_eq(work.owed, 0);
}
END_TEST

START_TEST(a_start_leaves_the_usual_allowance_whole)
{
    struct work work = {0};
    work_renew(&work);
    work_begin_start(&work);
    ck_assert_int_eq(count(&work, 900 * MILLISECOND, HOUR), 0);
    work_end_start(&work);
    ck_assert_int_eq(count(&work, 11 * MILLISECOND, HOUR), MILLISECOND);
}
END_TEST

START_TEST(only_one_child_in_a_wake_up_starts_for_free)
{
    const struct tree_look start = {.has_new_process = true, .work = 60 * MILLISECOND};
    struct work work = {0};
    work_renew(&work);
    ck_assert_int_eq(work_count(&work, start, HOUR), 0);
    ck_assert_int_eq(work_count(&work, start, HOUR), 60 * MILLISECOND);
}
END_TEST

START_TEST(rest_needs_two_looks_with_nothing_between_them)
{
    const struct tree_look still = {.is_asleep = true, .is_unchanged = true};
    const struct tree_look has_run = {.is_asleep = true};
    ck_assert_int_eq(activity_after(PROGRAMS_BUSY, still), PROGRAMS_ASLEEP);
    ck_assert_int_eq(activity_after(PROGRAMS_ASLEEP, still), PROGRAMS_AT_REST);
    ck_assert_int_eq(activity_after(PROGRAMS_ASLEEP, has_run), PROGRAMS_ASLEEP);
    ck_assert_int_eq(activity_after(PROGRAMS_AT_REST, has_run), PROGRAMS_ASLEEP);
    ck_assert_int_eq(activity_after(PROGRAMS_AT_REST, (struct tree_look){0}), PROGRAMS_BUSY);
}
END_TEST

void add_clock_tests(TCase *tests)
{
    tcase_add_test(tests, free_work_is_not_saved_up);
    tcase_add_test(tests, work_stops_at_a_deadline_and_the_rest_is_owed);
    tcase_add_test(tests, a_start_leaves_the_usual_allowance_whole);
    tcase_add_test(tests, only_one_child_in_a_wake_up_starts_for_free);
    tcase_add_test(tests, rest_needs_two_looks_with_nothing_between_them);
}
