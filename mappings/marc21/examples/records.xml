<?xml version="1.0" encoding="UTF-8"?>
<collection xmlns="http://www.loc.gov/MARC21/slim">
  <record>
    <leader>00000nam a2200000 i 4500</leader>
    <controlfield tag="001">b1</controlfield>
    <controlfield tag="005">20200101120000.0</controlfield>
    <controlfield tag="008">200101s1896    nyu           000 0 eng d</controlfield>
    <datafield tag="100" ind1="1" ind2=" ">
      <subfield code="a">Mackay, George Leslie,</subfield>
      <subfield code="d">1844-1901,</subfield>
      <subfield code="e">author.</subfield>
      <subfield code="0">https://example.org/names/mackay</subfield>
    </datafield>
    <datafield tag="245" ind1="1" ind2="0">
      <subfield code="a">From far Formosa :</subfield>
      <subfield code="b">the island, its people and missions /</subfield>
      <subfield code="c">by George Leslie Mackay.</subfield>
    </datafield>
    <datafield tag="260" ind1=" " ind2=" ">
      <subfield code="a">New York :</subfield>
      <subfield code="b">F.H. Revell Co.,</subfield>
      <subfield code="c">c1896.</subfield>
    </datafield>
    <datafield tag="300" ind1=" " ind2=" ">
      <subfield code="a">346 pages :</subfield>
      <subfield code="b">illustrations, maps</subfield>
    </datafield>
    <datafield tag="500" ind1=" " ind2=" "><subfield code="a">Includes index.</subfield></datafield>
    <datafield tag="540" ind1=" " ind2=" ">
      <subfield code="u">https://creativecommons.org/publicdomain/mark/1.0/</subfield>
    </datafield>
    <datafield tag="541" ind1="0" ind2=" "><subfield code="a">PRIVATE: bought at auction.</subfield></datafield>
    <datafield tag="590" ind1=" " ind2=" "><subfield code="a">PRIVATE: spine needs repair.</subfield></datafield>
    <datafield tag="650" ind1=" " ind2="0">
      <subfield code="a">Missions</subfield>
      <subfield code="z">Taiwan.</subfield>
      <subfield code="0">https://example.org/subjects/missions-taiwan</subfield>
    </datafield>
    <datafield tag="651" ind1=" " ind2="0">
      <subfield code="a">Taiwan</subfield>
      <subfield code="x">Description and travel.</subfield>
    </datafield>
    <datafield tag="700" ind1="1" ind2=" ">
      <subfield code="a">Macdonald, J. A.</subfield>
      <subfield code="4">edt</subfield>
    </datafield>
    <datafield tag="856" ind1="4" ind2="0">
      <subfield code="u">https://example.org/b1</subfield>
      <subfield code="x">PRIVATE: link checked.</subfield>
    </datafield>
    <datafield tag="949" ind1=" " ind2=" "><subfield code="a">PRIVATE: barcode.</subfield></datafield>
  </record>
  <record>
    <leader>00000nam a2200000 i 4500</leader>
    <controlfield tag="001">b2</controlfield>
    <controlfield tag="008">200101s1920    ch            000 0 chi d</controlfield>
    <datafield tag="100" ind1="1" ind2=" "><subfield code="6">880-01</subfield><subfield code="a">Lian, Heng.</subfield></datafield>
    <datafield tag="245" ind1="1" ind2="0"><subfield code="6">880-02</subfield><subfield code="a">Taiwan tong shi.</subfield></datafield>
    <datafield tag="264" ind1=" " ind2="1">
      <subfield code="a">臺北 :</subfield>
      <subfield code="b">臺灣通史社,</subfield>
      <subfield code="c">大正9 [1920]</subfield>
    </datafield>
    <datafield tag="264" ind1=" " ind2="4"><subfield code="c">©1921</subfield></datafield>
    <datafield tag="300" ind1=" " ind2=" "><subfield code="a">3 volumes.</subfield></datafield>
    <datafield tag="506" ind1="0" ind2=" "><subfield code="a">Open for research.</subfield></datafield>
    <datafield tag="650" ind1=" " ind2="4"><subfield code="a">臺灣史</subfield></datafield>
    <datafield tag="880" ind1="1" ind2=" "><subfield code="6">100-01/$1</subfield><subfield code="a">連橫.</subfield></datafield>
    <datafield tag="880" ind1="1" ind2="0"><subfield code="6">245-02/$1</subfield><subfield code="a">臺灣通史.</subfield></datafield>
  </record>
</collection>
