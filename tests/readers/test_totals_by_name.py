"""Where units differ no sum can show the total of the flows, so its name must."""

import pytest
from harness import close

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("total", ["Total intermediate", "Intermediate demand", "Total"])
def test_total_intermediate_use_beside_coefficients_is_no_final_demand(p, total):
    text = f",Farms,Mills,{total},Households\nFarms,0.15,0.25,650,350\nMills,0.2,0.05,300,1700\n"
    p.write("tables/t/t.csv", text.encode())
    p.write("tables/t/table.yaml", "file: t.csv\nvalues: coefficients")
    close(p.load().output, [1000, 2000], 1e-9)


def test_intermediate_inputs_of_a_physical_table_are_no_primary_input(p):
    text = (
        ",Corn,Iron,Households\nCorn,25,20,55\nIron,14,6,30\nIntermediate "
        "inputs,39,26,\nLabour,80,180,\n"
    )
    p.write("tables/t/t.csv", text.encode())
    p.write(
        "tables/t/table.yaml", "file: t.csv\nkind: physical\nunits: {Corn: t, Iron: kg, Labour: h}"
    )
    assert list(p.load().primary_inputs.index) == ["Labour"]
