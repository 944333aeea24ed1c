import pytest
from validation import fires


def test_the_page_holds_the_comparisons_with_theory_and_correlations(assert_on_page):
    for table in fires.tables(None):
        assert_on_page("fires", table)


def test_a_sharp_layer_is_reduced_to_its_own_height_and_temperature():
    reduced = fires.two_zones([0, 3.999, 4.001, 10], [20, 20, 90, 90], 10)
    assert reduced == pytest.approx((4, 90), rel=2e-3)


@pytest.mark.parametrize("name", ["VTT 1", "VTT 3", "FM/SNL 4"])
def test_a_real_fires_layer_is_within_1_2_m_and_its_temperature_nearer_than_cfasts(
    name, shared_data
):
    fire = fires.FIRES[name]
    height, rise = fires.rms_errors(fires.compare(fire, shared_data, cells=100))
    assert height < 1.2
    assert rise < min(10, float(fire.peers[2]))


@pytest.mark.parametrize(
    "name", [*(f"FM/SNL {n}" for n in (1, 2, 5)), *(f"FM/SNL {n}, as built" for n in (1, 2, 3, 5))]
)
def test_a_strongly_ventilated_fire_is_within_1_2_m_and_10_k(name, shared_data):
    fire = fires.OTHERS[name]
    if not (shared_data / "rooms" / fire.layer_file).exists():
        pytest.skip(f"{fire.layer_file} is not among the shared data")
    height, rise = fires.rms_errors(fires.compare(fire, shared_data))
    assert height < 1.2
    assert rise < 10


def test_the_page_holds_the_measured_rooms(shared_data, assert_on_page):
    assert_on_page("fires", fires.rooms_table(shared_data))
    assert_on_page("fires", fires.helium_table(shared_data))
