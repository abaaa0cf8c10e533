#include "tests/support/unit.h"

#include "report/charts/scale.h"

static struct stow_scale scale_of(struct stow_arena *arena, enum stow_quantity quantity,
                                  bool is_logarithmic, double least, double most)
{
    struct stow_extent extent = {0};
    stow_extent_add(&extent, most);
    stow_extent_add(&extent, least);
    return stow_scale_for(arena, &(struct stow_axis){"", quantity, is_logarithmic}, extent);
}

static const char *ticks_of(struct stow_arena *arena, struct stow_scale scale)
{
    struct stow_texts texts = {0};
    for (size_t i = 0; i < scale.ticks.count; i++) {
        STOW_PUSH(arena, &texts, scale.ticks.items[i].text);
    }
    return stow_join(arena, &texts, "|");
}

static void ticks_are_round_in_their_unit(void **state)
{
    static const struct {
        enum stow_quantity quantity;
        bool is_logarithmic;
        double least;
        double most;
        const char *ticks;
    } cases[] = {
        {STOW_USD, false, 0, 1900, "$0|$500|$1k|$1.5k|$2k"},
        {STOW_USD, false, 0, 1.9, "$0|$0.50|$1|$1.50|$2"},
        {STOW_USD, false, -30, 12, "-$30|-$20|-$10|$0|$10|$20"},
        {STOW_USD, false, 0, 0.0003, "$0|$0.0001|$0.0002|$0.0003"},
        {STOW_PERCENT, false, 0, 1, "0%|25%|50%|75%|100%"},
        {STOW_BYTES, false, 0, 1.4 * 0x1p30, "0|512 MiB|1 GiB|1.5 GiB"},
        {STOW_SECONDS, false, 0, 26 * 86400, "0|10 d|20 d|30 d"},
        {STOW_BYTES, true, 0x1p20, 0x1p28, "1 MiB|4 MiB|16 MiB|64 MiB|256 MiB"},
        {STOW_SECONDS, true, 4000, 9 * 86400, "1 h|6 h|1 d|7 d|30 d"},
        {STOW_PLAIN, true, 3, 40, "2|5|10|20|50"},
        {STOW_PLAIN, true, 0.5, 2000, "0.1|1|10|100|1k|10k"},
        {STOW_PLAIN, true, -1, 3, "-1|0|1|2|3"},
        {STOW_PLAIN, true, 0, 0, "0|0.2|0.4|0.6|0.8|1"},
        {STOW_PLAIN, false, 1000, 1000.01, "0|250|500|750|1k|1.25k"},
    };
    struct stow_arena *arena = *state;
    for (size_t i = 0; i < STOW_COUNT(cases); i++) {
        struct stow_scale scale = scale_of(arena, cases[i].quantity, cases[i].is_logarithmic,
                                           cases[i].least, cases[i].most);
        assert_string_equal(ticks_of(arena, scale), cases[i].ticks);
    }
}

static void places_follow_the_scale(void **state)
{
    struct stow_scale linear = scale_of(*state, STOW_PLAIN, false, -100, 300);
    assert_near(stow_scale_place(&linear, 0), 0.25, 1e-12);
    struct stow_scale logarithmic = scale_of(*state, STOW_PLAIN, true, 1, 1e4);
    assert_near(stow_scale_place(&logarithmic, 10), 0.25, 1e-12);
}

static void zero_has_a_place_of_its_own_on_a_logarithmic_axis(void **state)
{
    struct stow_scale scale = scale_of(*state, STOW_SECONDS, true, 0, 3600);
    assert_string_equal(ticks_of(*state, scale), "0|1 h|6 h");
    assert_near(stow_scale_place(&scale, 0), 0, 0);
    assert_true(stow_scale_place(&scale, 3600) > 0.05);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(ticks_are_round_in_their_unit),
        ARENA_TEST(places_follow_the_scale),
        ARENA_TEST(zero_has_a_place_of_its_own_on_a_logarithmic_axis),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
