<?xml version="1.0" encoding="UTF-8"?>
<collection xmlns="http://www.loc.gov/MARC21/slim">
  <record>
    <leader>00000nam0 2200000   450 </leader>
    <controlfield tag="001">c1</controlfield>
    <datafield tag="100" ind1=" " ind2=" ">
      <subfield code="a">20200101d1920    m  y0chiy09      e</subfield>
    </datafield>
    <datafield tag="101" ind1="0" ind2=" ">
      <subfield code="a">chi</subfield>
    </datafield>
    <datafield tag="200" ind1="1" ind2=" ">
      <subfield code="a">臺灣通史</subfield>
      <subfield code="e">三十六卷</subfield>
      <subfield code="f">連橫著</subfield>
    </datafield>
    <datafield tag="210" ind1=" " ind2=" ">
      <subfield code="a">臺北</subfield>
      <subfield code="c">臺灣通史社</subfield>
      <subfield code="d">大正9</subfield>
    </datafield>
    <datafield tag="215" ind1=" " ind2=" ">
      <subfield code="a">3冊</subfield>
      <subfield code="d">23公分</subfield>
    </datafield>
    <datafield tag="300" ind1=" " ind2=" ">
      <subfield code="a">附索引</subfield>
    </datafield>
    <datafield tag="317" ind1=" " ind2=" ">
      <subfield code="a">PRIVATE: 購自舊書店</subfield>
    </datafield>
    <datafield tag="371" ind1=" " ind2=" ">
      <subfield code="a">公共領域</subfield>
    </datafield>
    <datafield tag="606" ind1=" " ind2=" ">
      <subfield code="a">臺灣史</subfield>
      <subfield code="x">通論</subfield>
    </datafield>
    <datafield tag="607" ind1=" " ind2=" ">
      <subfield code="a">臺灣</subfield>
    </datafield>
    <datafield tag="700" ind1=" " ind2="1">
      <subfield code="a">連</subfield>
      <subfield code="b">橫</subfield>
      <subfield code="4">著</subfield>
    </datafield>
    <datafield tag="702" ind1=" " ind2="1">
      <subfield code="a">PRIVATE</subfield>
      <subfield code="4">捐贈</subfield>
    </datafield>
    <datafield tag="805" ind1=" " ind2=" ">
      <subfield code="a">PRIVATE: 書庫三樓</subfield>
    </datafield>
  </record>
  <record>
    <leader>00000nam0 2200000   450 </leader>
    <controlfield tag="001">u1</controlfield>
    <datafield tag="100" ind1=" " ind2=" ">
      <subfield code="a">20200101d1896    m  y0frey50      ba</subfield>
    </datafield>
    <datafield tag="101" ind1="0" ind2=" ">
      <subfield code="a">eng</subfield>
    </datafield>
    <datafield tag="200" ind1="1" ind2=" ">
      <subfield code="a">From far Formosa</subfield>
      <subfield code="e">the island, its people and missions</subfield>
      <subfield code="f">George Leslie Mackay</subfield>
    </datafield>
    <datafield tag="210" ind1=" " ind2=" ">
      <subfield code="a">New York</subfield>
      <subfield code="c">F.H. Revell Co.</subfield>
    </datafield>
    <datafield tag="215" ind1=" " ind2=" ">
      <subfield code="a">346 p.</subfield>
      <subfield code="c">ill., maps</subfield>
    </datafield>
    <datafield tag="371" ind1=" " ind2=" ">
      <subfield code="a">https://creativecommons.org/publicdomain/mark/1.0/</subfield>
    </datafield>
    <datafield tag="606" ind1=" " ind2=" ">
      <subfield code="a">Missions</subfield>
      <subfield code="y">Taiwan</subfield>
      <subfield code="3">https://example.org/subjects/1</subfield>
    </datafield>
    <datafield tag="700" ind1=" " ind2="1">
      <subfield code="a">Mackay</subfield>
      <subfield code="b">George Leslie</subfield>
      <subfield code="f">1844-1901</subfield>
      <subfield code="4">070</subfield>
    </datafield>
    <datafield tag="702" ind1=" " ind2="1">
      <subfield code="a">Macdonald</subfield>
      <subfield code="b">J. A.</subfield>
      <subfield code="4">340</subfield>
    </datafield>
    <datafield tag="702" ind1=" " ind2="1">
      <subfield code="a">PRIVATE</subfield>
      <subfield code="4">390</subfield>
    </datafield>
    <datafield tag="856" ind1="4" ind2=" ">
      <subfield code="u">https://example.org/u1</subfield>
    </datafield>
  </record>
</collection>
