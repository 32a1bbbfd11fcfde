<?xml version="1.0" encoding="UTF-8"?>
<ead xmlns="http://ead3.archivists.org/schema/">
  <control><recordid>drums</recordid></control>
  <archdesc level="fonds">
    <did>
      <unittitle>Drum troupe records</unittitle>
      <unitdatestructured>
        <daterange><fromdate standarddate="1988">1988</fromdate><todate standarddate="1999">1999</todate></daterange>
      </unitdatestructured>
      <origination><corpname relator="creator"><part>Example Drum Troupe</part></corpname></origination>
      <repository><corpname><part>Example Archive</part></corpname></repository>
      <physdescstructured physdescstructuredtype="carrier" coverage="whole"><quantity>3</quantity><unittype>boxes</unittype></physdescstructured>
      <langmaterial><languageset><language langcode="chi">Chinese</language><script scriptcode="Hant">Han</script></languageset></langmaterial>
    </did>
    <accessrestrict><p>Open for research.</p></accessrestrict>
    <controlaccess><subject identifier="https://example.org/subjects/drums"><part>Drums</part><part>Taiwan</part></subject></controlaccess>
  </archdesc>
</ead>
