<?xml version="1.0" encoding="UTF-8"?>
<modsCollection xmlns="http://www.loc.gov/mods/v3" xmlns:xlink="http://www.w3.org/1999/xlink">
  <mods>
    <identifier type="local">m1</identifier>
    <titleInfo><nonSort>The </nonSort><title>island of Formosa</title><subTitle>past and present</subTitle></titleInfo>
    <name type="personal" valueURI="https://example.org/names/davidson">
      <namePart type="given">James W.</namePart>
      <namePart type="family">Davidson</namePart>
      <role><roleTerm type="code">aut</roleTerm></role>
    </name>
    <name type="corporate">
      <namePart>Kelly &amp; Walsh</namePart>
      <role><roleTerm type="text">distributor</roleTerm></role>
    </name>
    <typeOfResource>text</typeOfResource>
    <originInfo>
      <place><placeTerm type="text">London</placeTerm><placeTerm type="code">enk</placeTerm></place>
      <publisher>Macmillan</publisher>
      <dateIssued>1903</dateIssued>
    </originInfo>
    <language><languageTerm type="text">English</languageTerm><languageTerm type="code">eng</languageTerm></language>
    <physicalDescription><extent>1 volume</extent></physicalDescription>
    <note>Includes index.</note>
    <note type="admin">PRIVATE: rescan the maps.</note>
    <subject valueURI="https://example.org/subjects/taiwan-history"><geographic>Taiwan</geographic><topic>History</topic></subject>
    <location><shelfLocator>PRIVATE: shelf 3</shelfLocator><url>https://example.org/m1</url></location>
    <accessCondition type="use and reproduction" xlink:href="http://rightsstatements.org/vocab/NoC-US/1.0/">Free to use.</accessCondition>
    <recordInfo><recordContentSource>PRIVATE: cataloguing unit</recordContentSource></recordInfo>
  </mods>
  <mods>
    <identifier type="local">m2</identifier>
    <titleInfo xml:lang="zh-Hant"><title>頭城搶孤</title></titleInfo>
    <titleInfo type="translated"><title>The Toucheng pole-climbing festival</title></titleInfo>
    <typeOfResource>still image</typeOfResource>
    <originInfo>
      <publisher>Example Archive</publisher>
      <dateCreated point="start" qualifier="approximate">1930</dateCreated>
      <dateCreated point="end">1935</dateCreated>
    </originInfo>
    <physicalDescription><form>photograph</form></physicalDescription>
    <subject><topic>Festivals</topic></subject>
    <subject><geographic>宜蘭縣頭城鎮</geographic></subject>
    <relatedItem type="host"><titleInfo><title>Festival photographs</title></titleInfo><identifier>host-1</identifier></relatedItem>
    <accessCondition>CC BY 4.0</accessCondition>
  </mods>
</modsCollection>
