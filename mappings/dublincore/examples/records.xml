<?xml version="1.0" encoding="UTF-8"?>
<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/" xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:dcterms="http://purl.org/dc/terms/">
  <ListRecords>
    <record>
      <header><identifier>oai:example.org:1</identifier><datestamp>2020-01-01</datestamp></header>
      <metadata>
        <oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/">
          <dc:title xml:lang="zh-Hant">風箏</dc:title>
          <dc:title xml:lang="en">Kite</dc:title>
          <dc:creator>Example Kite Club</dc:creator>
          <dc:subject>Toys
Bamboo work</dc:subject>
          <dc:publisher>Example Archive</dc:publisher>
          <dc:date>1950/3/5</dc:date>
          <dc:type>PhysicalObject</dc:type>
          <dc:format>90 x 60 cm</dc:format>
          <dc:identifier>ACC-1</dc:identifier>
          <dc:identifier>https://example.org/1</dc:identifier>
          <dc:rights>CC BY 4.0</dc:rights>
        </oai_dc:dc>
      </metadata>
    </record>
    <record>
      <header><identifier>oai:example.org:2</identifier><datestamp>2020-01-01</datestamp></header>
      <metadata>
        <qualifieddc xmlns="https://example.org/qdc">
          <dc:title>Drum</dc:title>
          <dcterms:alternative>Barrel drum</dcterms:alternative>
          <dc:subject>Percussion</dc:subject>
          <dcterms:abstract>A temple drum.</dcterms:abstract>
          <dc:publisher>Example Archive</dc:publisher>
          <dcterms:created>ca. 1930</dcterms:created>
          <dcterms:modified>2020-01-01</dcterms:modified>
          <dcterms:extent>60 cm</dcterms:extent>
          <dcterms:medium>wood and hide</dcterms:medium>
          <dcterms:isPartOf>Temple instruments</dcterms:isPartOf>
          <dcterms:spatial>鹿港鎮</dcterms:spatial>
          <dcterms:license>https://creativecommons.org/publicdomain/zero/1.0/</dcterms:license>
          <dcterms:provenance>PRIVATE: submitted by the registrar.</dcterms:provenance>
        </qualifieddc>
      </metadata>
    </record>
  </ListRecords>
</OAI-PMH>
