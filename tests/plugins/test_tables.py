"""Tables of sites, links and traffic, as people keep them."""

import pytest

import wdmopt

SITES = "Site,Lat,Lon\n007,50.5,8\nNA,51,9.25\nZürich,47,8.5\n"
LINKS = "From,To,Length (km)\n007,NA,1200.5\nNA,Zürich,80\n"
TRAFFIC = "source,target,amount\n007,Zürich,2.5\nZürich,NA,4\n"


def essence(network):
    links = [(link.source, link.target, link.dist) for link in network.links]
    return [(node.id, node.pos) for node in network.nodes], links, dict(network.demands)


EXPECTED = (
    [("007", (8, 50.5)), ("NA", (9.25, 51)), ("Zürich", (8.5, 47))],
    [("007", "NA", 1200.5), ("NA", "Zürich", 80)],
    {("007", "Zürich"): 2.5, ("Zürich", "NA"): 4},
)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {
            "sites": "Mine\n\n NAME ;Latitude;LON\n007;50,5;8\nNA;51;9,25\nZürich;47;8,5".encode(
                "cp1252"
            )
        },
        {
            "links": 'node_a\tz\tkm\r007\t na \t"1,200.5"\r\rNA\tZÜRICH\t80\rSum\t\t9'.encode(
                "utf-16"
            )
        },
        {"links": "a,b,length_m\n007,NA,1200500\nNA,007,1200500\nNA,Zürich,80000\n"},
        {"traffic": "0,0,2.5\n0,0,0\n0,4,0\n"},
        {"traffic": "site,007,na,Zürich\n007,-,0,2.5\nNA,0,-,0\nZürich,0,4,-\n"},
        {"traffic": "Origin,Destination,Gbps\n007,Zürich,2\n007,Zürich,.5\nZürich,NA,4\n"},
    ],
)
def test_a_folder(saved, tmp_path, changes):
    for name, content in {"sites": SITES, "links": LINKS, "traffic": TRAFFIC, **changes}.items():
        saved(content, f"{name}.csv")
    network = wdmopt.read(tmp_path)
    assert (essence(network), network.coordinates) == (EXPECTED, "geographic")
    assert {link.fibers for link in network.links} == {1}


def test_a_workbook_with_sheets_of_any_name(workbook):
    path = workbook(
        About=[["Prepared for the board"]],
        One=[
            [None, "Site", "Lat", "Lon"],
            [None, "007", 50.5, 8],
            [None, "NA", 51, 9.25],
            [None, "Zürich", 47, 8.5],
        ],
        Two=[["From", "To", "km"], ["007", "NA", 1200.5], ["NA", "Zürich", 80]],
        Three=[
            [None, "007", "NA", "Zürich"],
            ["007", None, 0, 2.5],
            ["NA", 0, None, 0],
            ["Zürich", 0, 4],
        ],
    )
    network = wdmopt.read(path)
    assert essence(network) == EXPECTED
    assert network.notices == ("Skipped About, which is no table of sites, links or traffic.",)


def test_a_table_alone(saved):
    assert essence(wdmopt.read(saved(SITES)))[0] == EXPECTED[0]
    network = wdmopt.read(saved(LINKS + "zürich,Bern,5\n", "net.csv"), traffic=saved(TRAFFIC))
    assert (network.ids, network.demands) == (("007", "NA", "Zürich", "Bern"), EXPECTED[2])
    assert network.notices == ("'zürich' is read as 'Zürich'.",)
    assert wdmopt.read(saved("id,x,y,cost\na,0,0,5\nb,300,400,\n")).nodes[0].site_cost == 5


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ("Conceição", "Poções")),
        ("cp1251", ("Москва", "Новосибирск")),
        ("cp932", ("とうきょう", "おおさか")),
    ],
)
def test_code_pages_of_other_scripts(saved, encoding, names):
    network = wdmopt.read(saved("from,to\n{},{}\n".format(*names).encode(encoding)))
    assert (network.ids, "--encoding" in network.notices[0]) == (names, True)


def test_the_encoding_can_be_named(saved):
    path = saved("from,to\nŁódź,Gdańsk\n".encode("cp1250"))
    assert wdmopt.read(path, encoding="cp1250").ids == ("Łódź", "Gdańsk")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("links", LINKS.replace("Zürich", "Zurich"), "links.csv, line 3: .* Did you mean 'Zürich'"),
        ("links", LINKS.replace("80", "-80"), "links.csv, line 3: .* not -80"),
        ("links", LINKS.replace("80", "inf"), "links.csv, line 3: .* not 'inf'"),
        ("links", LINKS + "NA", "links.csv, line 4: The target is blank"),
        ("links", "from,to,km,length\n007,NA,1,2\n", "'km' and 'length' both give"),
        ("sites", SITES.replace("50.5", "-122"), "sites.csv, line 2: .* swapped"),
        ("sites", SITES + "NA,1,1\n", "line 5: The node 'NA' is listed twice"),
        ("traffic", "0,1\n1,0\n", "traffic.csv: The matrix is 2 x 2, but the network has 3"),
        ("traffic", TRAFFIC + "NA,007,\n", "line 4: The amount of traffic is missing"),
        (
            "links",
            "from,to\nZürich,Genève\nLiège,Málaga\n".encode() + b"\xff",
            "line 4: .* stray byte",
        ),
        ("more", LINKS, "Both links.csv and more.csv hold links"),
    ],
)
def test_faults_name_the_file_the_row_and_the_value(saved, tmp_path, name, content, message):
    for stem, text in {"sites": SITES, "links": LINKS, name: content}.items():
        saved(text, f"{stem}.csv")
    with pytest.raises(wdmopt.InputError, match=message):
        wdmopt.read(tmp_path)
